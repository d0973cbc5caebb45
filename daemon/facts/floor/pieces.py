"""Counting pieces: done, scrapped, reworked and cut.

An order's `batches` hold the pieces that are still good. An operation's quantity is what entered
it: those, and all that were scrapped or left the batch at that step or later.
"""

from collections.abc import Sequence
from math import ceil

from shopwolf.config import limits
from shopwolf.config.shop import Shop
from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.floor import naming
from shopwolf.daemon.facts.working_copy import WorkingCopy, named
from shopwolf.daemon.messages.events import OperationFinished, OperationProgressed, OrderReworked
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import Mark, OrderRecord
from shopwolf.solver.model import Entry, Operation

Count = OperationProgressed | OperationFinished


def still_open(operation: Operation, mark: Mark) -> int:
    """The pieces that an operation has yet to work on. Without a count, a finish leaves none."""
    if mark.good is None:
        return 0
    return max(0, operation.quantity - mark.good - mark.scrap - mark.left)


def counted(operation: Operation, mark: Mark, report: Count, *, finished: bool) -> Mark:
    """The mark with a report's totals. Scrap that extra pieces made up for is no loss."""
    if finished and report.done is None and report.scrap is None and mark.good is None:
        return mark
    scrap = mark.scrap if report.scrap is None else report.scrap
    if scrap > operation.quantity and not report.done:
        message = f"scrap: {scrap} is more than the {operation.quantity} of {named(operation.key)}"
        raise RefusalError("invalid_field", message)
    good = min(operation.quantity, report.done or 0)
    scrap = min(scrap, operation.quantity - max(good, mark.left))
    if report.done is None:
        rest = operation.quantity - scrap - mark.left
        good = rest if finished else min(rest, mark.good or 0)
    return mark._replace(good=good, scrap=scrap)


def count(copy: WorkingCopy, operation: Operation, report: Count, *, finished: bool) -> Mark:
    """Take a report's totals, and let the batch's later steps plan only the good pieces."""
    old, order = copy.mark(operation), copy.orders[operation.order]
    mark, where = counted(operation, old, report, finished=finished), named(operation.key)
    if (total := (report.done or 0) + (report.scrap or 0)) > operation.quantity:
        surplus = f"{total} pieces are more than the {operation.quantity} of {where}"
        copy.findings.warn(report, f"done: {surplus}; the surplus is not planned further")
    if (mark.good or 0) < (old.good or 0) or mark.scrap < old.scrap:
        earlier = f"{old.good or 0} done and {old.scrap} scrap, which {where} had"
        copy.findings.warn(report, f"done, scrap: these totals replace the higher {earlier}")
    remakes = [
        n for n in order.remakes if n != operation.batch and not copy.started_in(order.id, n)
    ]
    # Scrap can turn out good only as far as the order does not get too many pieces by it.
    recoverable = order.short + sum(order.batches[number - 1] for number in remakes)
    lost = max(-recoverable, min(mark.scrap - old.scrap, _good(order, operation)))
    if lost != mark.scrap - old.scrap:
        why = "later work has used these pieces up, or replaced them"
        copy.findings.warn(report, f"scrap: counts as {old.scrap + lost}, because {why}")
    mark = mark._replace(scrap=old.scrap + lost)
    if lost:
        copy.marks[operation.key] = mark
        was_empty = not _good(order, operation)
        order = _with_pieces(order, operation.batch, _good(order, operation) - lost)
        copy.orders[order.id] = (
            _made_up(copy.shop, order, lost, remakes) if lost > 0 else _found(order, -lost, remakes)
        )
        if was_empty or (lost > 0 and copy.orders[order.id].short == order.short):
            copy.unplace(order.id)
        _pass_on(copy, operation)
    return mark


def _good(order: OrderRecord, operation: Operation) -> int:
    return order.batches[operation.batch - 1]


def _with_pieces(order: OrderRecord, batch: int, pieces: int) -> OrderRecord:
    return order._replace(batches=(*order.batches[: batch - 1], pieces, *order.batches[batch:]))


def _made_up(shop: Shop, order: OrderRecord, lost: int, remakes: Sequence[int]) -> OrderRecord:
    """The order with a batch for lost pieces, or else short of them. `remakes` are unstarted."""
    if shop.policy.remake and not order.is_closed:
        room = (shop.batch_size(order.product) or order.quantity + lost) - lost
        for number in remakes:
            if (pieces := order.batches[number - 1]) <= room:
                return _with_pieces(order, number, pieces + lost)
        if (number := len(order.batches) + 1) <= limits.BATCHES_PER_ORDER:
            return order._replace(batches=(*order.batches, lost), remakes=(*order.remakes, number))
    return order._replace(short=order.short + lost)


def _found(order: OrderRecord, pieces: int, remakes: Sequence[int]) -> OrderRecord:
    """The order after pieces that counted as scrap turn out good."""
    order, pieces = order._replace(short=max(0, order.short - pieces)), pieces - order.short
    for number in reversed(remakes):
        taken = max(0, min(pieces, order.batches[number - 1]))
        order, pieces = (
            _with_pieces(order, number, order.batches[number - 1] - taken),
            pieces - taken,
        )
    return order


def as_it_enters(copy: WorkingCopy, operation: Operation) -> Operation:
    """The operation with the quantity that the batch has, or had, at its step."""
    order, route = copy.orders[operation.order], copy.route(operation.order)
    onward = route.steps[route.position[operation.step] :]
    marks = filter(None, (copy.marks.get((*operation[:2], step.name)) for step in onward))
    gone = sum(mark.scrap + mark.left for mark in marks)
    return operation._replace(quantity=_good(order, operation) + gone)


def _pass_on(copy: WorkingCopy, source: Operation) -> None:
    position = copy.route(source.order).position
    for operation in copy.started_in(*source[:2]):
        if position[operation.step] > position[source.step]:
            requantify(copy, operation)


def requantify(copy: WorkingCopy, old: Operation) -> None:
    """Give a started operation its true quantity and, unless it is over, the end that follows."""
    new, mark = as_it_enters(copy, old), copy.mark(old)
    if new == old:
        return
    if not new.quantity:
        copy.drop([old])
        return
    if not copy.is_done(old):
        resumes = max(old.start, min(old.end, copy.lost_since(old.machine) or copy.now))
        clock = copy.clock(old, resumes)
        left = clock.between(resumes, old.end) + copy.work(new) - copy.work(old)
        new = new._replace(end=clock.advance(resumes, max(0, left)))
    good = mark.good and min(mark.good, new.quantity - mark.scrap)
    copy.put(new, mark._replace(good=good))


def _piece_seconds(copy: WorkingCopy, operation: Operation) -> float:
    return max(0, copy.work(operation) - copy.step(operation).fixed) / operation.quantity


def work_left(copy: WorkingCopy, operation: Operation, mark: Mark, worked: int) -> int:
    """Seconds for the pieces not yet counted, and for what `worked` leaves of a fixed time."""
    if mark.good is None:
        return copy.work(operation)
    if not (rest := still_open(operation, mark)):
        return 0
    fixed = max(0, copy.step(operation).fixed - worked)
    return fixed + ceil(round(rest * _piece_seconds(copy, operation), 6))


def timed_from(copy: WorkingCopy, operation: Operation, mark: Mark, time: int) -> Operation:
    """The operation with the end that follows if it stands at `mark` at that time."""
    clock = copy.clock(operation, operation.start)
    left = work_left(copy, operation, mark, clock.between(operation.start, time))
    return operation._replace(end=clock.advance(time, left))


def work_done(copy: WorkingCopy, operation: Operation, mark: Mark) -> int:
    """Seconds that the counted pieces should have taken."""
    return round(((mark.good or 0) + mark.scrap) * _piece_seconds(copy, operation))


def not_yet_made(copy: WorkingCopy, order: OrderRecord, batch: int) -> int:
    """How many pieces a started batch can lose: those not done at the step that it has reached."""
    running = copy.started_in(order.id, batch)[-1]
    if copy.is_done(running):
        return 0 if copy.step(running) is copy.route(order.id).steps[-1] else _good(order, running)
    if (mark := copy.mark(running)).good is not None:
        return min(order.batches[batch - 1], still_open(running, mark))
    resumes = max(running.start, min(running.end, copy.lost_since(running.machine) or copy.now))
    left, piece = (
        copy.clock(running, resumes).between(resumes, running.end),
        _piece_seconds(copy, running),
    )
    return min(
        order.batches[batch - 1], ceil(round(left / piece, 6)) if piece else running.quantity
    )


def seconds_for(copy: WorkingCopy, order: str, batch: int, pieces: int) -> float:
    """What so many pieces take at a batch's running operation."""
    running = copy.started_in(order, batch)[-1]
    return 0 if copy.is_done(running) else pieces * _piece_seconds(copy, running)


def cut(copy: WorkingCopy, order: str, batch: int, pieces: int) -> None:
    """A started batch has lost pieces that its running step has not done. Earlier steps had."""
    *earlier, latest = copy.started_in(order, batch)
    for operation in [latest] if copy.is_done(latest) else earlier[-1:]:
        _leave_at(copy, operation, pieces)
    requantify(copy, latest)


def _leave_at(copy: WorkingCopy, operation: Operation, pieces: int) -> None:
    mark = copy.mark(operation)
    copy.marks[operation.key] = mark._replace(left=mark.left + pieces)


def rework(copy: WorkingCopy, event: OrderReworked) -> None:
    key = _, batch, step = naming.key_of(copy, event)
    order, route = copy.orders[event.order], copy.route(event.order)
    if order.is_closed:
        raise validation.order_closed(order.id, order.status)
    started = copy.started_in(order.id, batch)
    reached = route.position[started[-1].step] if started else order.first_step(batch, route) - 1
    if route.position[step] > reached:
        raise RefusalError("not_started", f"step: {named(key)} has not run, so cannot run again")
    if event.pieces > (good := order.batches[batch - 1]):
        message = f"pieces: batch {batch} of order {order.id!r} has only {good} good pieces"
        raise RefusalError("invalid_field", message)
    number, time = len(order.batches) + 1, min(event.time, copy.now)
    validation.check_batches(number, "pieces: reworking them makes")
    # Pieces that go back to an earlier step spare the running one, unless it has done them.
    is_sent_back = len(started) > 1 and route.position[step] < reached and event.pieces < good
    spares = is_sent_back and event.pieces <= not_yet_made(copy, order, batch)
    order = _with_pieces(order, batch, good - event.pieces)
    copy.orders[order.id] = order._replace(
        batches=(*order.batches, event.pieces),
        entries=(*order.entries, Entry(number, step, time)),
        reworks=(*order.reworks, number),
    )
    if spares:
        cut(copy, order.id, batch, event.pieces)
    elif started:
        _leave_at(copy, started[-1], event.pieces)
    copy.unplace(order.id)
