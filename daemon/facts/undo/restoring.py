"""After a retraction, the plan returns to what it was, as nearly as the floor allows."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor.progress import reconcile
from shopwolf.daemon.facts.orders import blocking, pins
from shopwolf.daemon.facts.undo.history import PlanChange
from shopwolf.daemon.facts.undo.reopening import reopen_forerunners
from shopwolf.daemon.facts.working_copy import WorkingCopy, retimed
from shopwolf.daemon.state.state import State, in_order
from shopwolf.solver.model import Operation


def restored(
    state: State,
    before: State,
    orders: Collection[str],
    returning: Sequence[Operation],
    change: PlanChange | None,
    findings: Findings,
) -> State:
    """`before` is the state before the refolding of `orders`, and `change` what the event did."""
    names = {name for name in orders if name in state.orders}
    copy = WorkingCopy(state, findings)
    reopen_forerunners(copy, before, orders)
    names |= {key[0] for key in copy.reported}
    _put_back(copy, PlanChange(0, returning, (), latest=False))
    if change is not None:
        names |= _put_back(copy, change)
    for key, pin in state.pins.items():
        is_new = key[0] in names and pin != before.pins.get(key)
        if is_new and copy.is_open(key) and (pin.start or copy.now) >= copy.now:
            pins.enforce(copy, key)
    state = _agreed(copy.close(), before, names, change, findings)
    return _with_statuses(blocking.without_void_work(state, names), names)


def _is_unheeded(change: PlanChange | None, copy: WorkingCopy) -> bool:
    """Whether the event goes so soon that the floor cannot be presumed to have acted on it."""
    return change is not None and change.latest and copy.now - change.time <= copy.shop.policy.grace


def _put_back(copy: WorkingCopy, change: PlanChange) -> set[str]:
    """Undo a step's changes to work that is still free to move. The orders that this concerns."""
    by_clock = copy.shop.policy.progress == "clock"
    # What the earlier plan would have started before this instant counts as started.
    presumed = copy.now if _is_unheeded(change, copy) else change.time if change.latest else 0

    def is_free(op: Operation) -> bool:
        is_begun = copy.mark(op).begun or (copy.has_started(op) and op.start >= presumed)
        return not is_begun and not _is_pinned_in_time(copy, op)

    old = [op for op in in_order(change.replaced) if _fits(copy, op)]
    now = filter(None, map(copy.operations.get, (*change.added, *(op.key for op in old))))
    marks, leaving = dict(copy.marks), list(filter(is_free, now))
    copy.drop(leaving)
    turn = copy.now
    for op in old:
        if op.key in copy.operations:
            continue
        if by_clock and op.start < presumed:
            copy.put(op, marks.get(op.key))
        elif copy.is_open(op.key):
            # Starts a second apart keep the sequence; the repair works out the real ones.
            is_past = op.start < copy.now
            copy.put(retimed(op, turn, turn + op.end - op.start) if is_past else op)
            turn += is_past
    return {op.order for op in (*old, *leaving)}


def _fits(copy: WorkingCopy, operation: Operation) -> bool:
    order, pin = copy.orders.get(operation.order), copy.pins.get(operation.key)
    if order is None or operation.batch > len(order.batches):
        return False
    step = copy.route(order.id).by_name.get(operation.step)
    return (
        step is not None
        and operation.machine in step.piece_times
        and (pin is None or pin.machine == operation.machine)
    )


def _is_pinned_in_time(copy: WorkingCopy, operation: Operation) -> bool:
    return operation.key in copy.pins and copy.pins[operation.key].start == operation.start


def _agreed(
    state: State,
    before: State,
    names: Collection[str],
    change: PlanChange | None,
    findings: Findings,
) -> State:
    """Let the other started work give way to what has come back, and draw conclusions anew."""
    copy = WorkingCopy(state, findings)
    for op in (op for name in names for op in state.plan.by_order.get(name, ())):
        if copy.has_started(op) and op != before.plan.by_key.get(op.key):
            copy.moved.add(op.key)
        if copy.mark(op).begun and (op.key in copy.moved or copy.mark(op) != before.mark(op)):
            copy.reported.add(op.key)
    is_as_it_was = _is_unheeded(change, copy) or (
        change is not None
        and change.latest
        and not any(op.start >= change.time for op in state.started if not copy.mark(op).begun)
    )
    if not is_as_it_was:
        _excuse_since(copy, before)
    elif state.shop.policy.progress == "clock":
        copy.moved.clear()
    reconcile(copy)
    return copy.close()


def _excuse_since(copy: WorkingCopy, before: State) -> None:
    """Work that went by the retracted event has times that nothing explains any more."""
    state = copy.state
    old, new = set(before.started), set(state.started)
    since: dict[str, int] = {}
    for machine in state.shop.stage_of:
        spans = [
            {*one.outages.get(machine, ()), *one.overtime.get(machine, ())}
            for one in (before, state)
        ]
        starts = [start for start, _ in spans[0] ^ spans[1]]
        since[machine] = min(starts, default=copy.now)
    for op in old ^ new:
        since[op.machine] = min(op.start, since.get(op.machine, op.start))
    for op in new:
        is_affected = since.get(op.machine, copy.now) < min(op.end, copy.now)
        if is_affected or op.key in before.marks or op.start < (copy.orders[op.order].release or 0):
            copy.excuse(op)


def _with_statuses(state: State, names: Collection[str]) -> State:
    """An open order is placed if all of its work is in the plan. Work behind a gap leaves it."""
    orders, stranded = dict(state.orders), []
    for order in (state.orders[name] for name in sorted(names)):
        if order.status not in ("placed", "waiting"):
            continue
        whole = True
        for number, _, steps in state.open_steps(order):
            keys = [(order.id, number, step.name) for step in steps]
            gap = next((i for i, key in enumerate(keys) if key not in state.plan.by_key), len(keys))
            stranded += keys[gap:]
            whole &= gap == len(keys)
        orders[order.id] = order._replace(status="placed" if whole else "waiting")
    return replace(state, orders=orders, operations=state.plan.edited(removed=stranded))
