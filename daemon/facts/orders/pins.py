"""Pins: a planner's word on where and when an operation runs."""

from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor.naming import operation_at
from shopwolf.daemon.facts.orders.order_book import OrderBook
from shopwolf.daemon.facts.working_copy import WorkingCopy, named, retimed
from shopwolf.daemon.messages.events import OperationsEvent, OrderPinned, OrderUnpinned
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver import retiming
from shopwolf.solver.model import Key, Pin

# A start that has passed by less than this, while the event was on its way, means now.
_UNDER_WAY = 60


def pin(book: OrderBook, event: OrderPinned) -> None:
    copy, order = book.copy, book.open_order(event.order)
    keys = _open_operations(copy, order, event)
    if event.start is not None:
        pins = _at_a_start(copy, order, keys[0], event.start, event.machine)
    elif event.machine is not None:
        pins = _on_a_machine(copy, keys, event.machine)
    else:
        pins = _as_planned(copy, order, keys)
    if pins.items() <= copy.pins.items() and all(_holds(copy, key, pins[key]) for key in pins):
        copy.findings.ignore(event, f"order {order.id!r} is already pinned like this")
    copy.findings.pins[id(event)] = pins
    for key, one in pins.items():
        copy.pins[key] = one
        enforce(copy, key)


def unpin(book: OrderBook, event: OrderUnpinned) -> None:
    copy, order = book.copy, book.open_order(event.order)
    steps = {step.name for step in validation.named_steps(event, copy.shop, order)}
    _check_batch(order, event)
    keys = [
        k for k in copy.pins if k[0] == order.id and event.batch in (None, k[1]) and k[2] in steps
    ]
    for key in keys:
        del copy.pins[key]
    if not keys:
        copy.findings.ignore(event, f"order {order.id!r} has no such pin")


def _check_batch(order: OrderRecord, event: OperationsEvent) -> None:
    if event.batch is not None and event.batch > len(order.batches):
        raise validation.unknown_batch(order.id, event.batch)


def _open_operations(copy: WorkingCopy, order: OrderRecord, event: OrderPinned) -> list[Key]:
    """The unstarted operations that a pin names. A stage means each batch's next visit there."""
    steps = validation.named_steps(event, copy.shop, order)
    validation.check_machine(event.machine, copy.shop, order, steps)
    _check_batch(order, event)
    names = {step.name for step in steps if event.machine in (None, *step.piece_times)}
    keys: list[Key] = []
    for number, _, open_steps in copy.close().open_steps(order):
        if event.batch in (None, number):
            found = [(order.id, number, step.name) for step in open_steps if step.name in names]
            keys += found[:1] if event.stage else found
    if not keys:
        message = f"order: the work of {order.id!r} that this pin names has started"
        raise RefusalError("already_started", message)
    return keys


def _cannot_hold(field: str, why: str) -> RefusalError:
    return RefusalError("pin_cannot_hold", f"{field}: {why}")


def _as_planned(copy: WorkingCopy, order: OrderRecord, keys: list[Key]) -> dict[Key, Pin]:
    if any(key not in copy.operations for key in keys):
        advice = "give a machine or a start" if order.status == "waiting" else "so it has no place"
        raise _cannot_hold("order", f"{order.id!r} is {order.status}, not planned: {advice}")
    return {key: Pin(copy.operations[key].machine, copy.operations[key].start) for key in keys}


def _on_a_machine(copy: WorkingCopy, keys: list[Key], machine: str) -> dict[Key, Pin]:
    if copy.lost_since(machine) is not None:
        raise _cannot_hold("machine", f"{machine!r} is down until further notice")
    for key in keys:
        operation = operation_at(copy, key)._replace(machine=machine)
        if not copy.shop.can_run(copy.step(operation), machine, copy.work(operation)):
            raise _cannot_hold("machine", f"{machine!r} never has the hours for {named(key)}")
    return dict.fromkeys(keys, Pin(machine))


def _at_a_start(
    copy: WorkingCopy, order: OrderRecord, key: Key, start: int, machine: str | None
) -> dict[Key, Pin]:
    """On the machine that is named, or else the planned one, or else any on which it can hold."""
    if order.status in ("held", "blocked"):
        raise _cannot_hold("order", f"{order.id!r} is {order.status}, so it cannot start")
    if start < copy.now - _UNDER_WAY:
        raise _cannot_hold("start", f"{copy.when(start)} has passed")
    operation = operation_at(copy, key)
    machines = [machine] if machine else [operation.machine, *copy.step(operation).piece_times]
    problem, obstacles = problem_of(copy.close()), []
    for one in (Pin(name, max(start, copy.now)) for name in dict.fromkeys(machines)):
        if (obstacle := retiming.pin_obstacle(problem, key, one)) is None:
            return {key: one}
        obstacles.append(obstacle)
    raise _cannot_hold("start", f"{named(key)} cannot start at {copy.when(start)}: {obstacles[0]}")


def _holds(copy: WorkingCopy, key: Key, one: Pin) -> bool:
    if (operation := copy.operations.get(key)) is None:
        return one.start is None
    return operation.machine == one.machine and one.start in (None, operation.start)


def enforce(copy: WorkingCopy, key: Key) -> None:
    """Put an operation where its pin says. The repair then makes the rest of the plan fit."""
    if _holds(copy, key, one := copy.pins[key]):
        return
    if one.start is None:
        position = copy.route(key[0]).position
        copy.drop([op for op in copy.of_batch(*key[:2]) if position[op.step] >= position[key[2]]])
        copy.unplace(key[0])
        return
    operation = retimed(operation_at(copy, key), one.start, one.start, one.machine)
    end = copy.clock(operation, one.start).advance(one.start, copy.work(operation))
    copy.put(operation._replace(end=end, changeover_start=None))


def honoured(state: State, findings: Findings) -> State:
    """Pinned work that comes back into the plan returns to its start, unless that has gone."""
    missing = [
        key
        for key, one in state.pins.items()
        if one.start is not None and key not in state.plan.by_key
        if state.orders[key[0]].status == "waiting"
    ]
    if not missing:
        return state
    copy = WorkingCopy(state, findings)
    for key in filter(copy.is_open, missing):
        machine, start = copy.pins[key]
        if (start or 0) >= copy.now and copy.lost_since(machine) is None:
            enforce(copy, key)
        else:
            copy.pins[key] = Pin(machine)
            findings.remarks.append(
                f"The pin of {named(key)} has lost its start, and keeps its machine."
            )
    return copy.close()
