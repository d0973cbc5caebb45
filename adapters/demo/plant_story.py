"""Two days at the sheet-metal plant, on which the floor does not run as planned."""

from collections.abc import Iterator

from shopwolf.adapters.demo.story import Draft, Scene, Story, breakdown
from shopwolf.config.sample import START, sheet_metal
from shopwolf.config.times import DAY
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation

_SCRAP = 4


def _order_book(state: State) -> Iterator[Draft]:
    orders = sheet_metal.orders(state.time)
    yield Draft(f"The ERP sends its {len(orders)} open orders.", orders)


def _running(state: State) -> list[Operation]:
    """The largest batch first."""
    running = (op for op in state.operations if op.start < state.time < op.end)
    return sorted(running, key=lambda op: -op.quantity)


def _report(kind: str, op: Operation, **counts: int) -> dict[str, object]:
    return {"type": kind, "order": op.order, "batch": op.batch, "step": op.step, **counts}


def _slow_progress(state: State) -> Iterator[Draft]:
    for op in sorted(_running(state), key=lambda op: op.end):
        done = op.quantity * (state.time - op.start) // (op.end - op.start) * 3 // 4
        news = f"{op.machine} runs slow: {done} of the {op.quantity} pieces of {op.order} are done."
        yield from [Draft(news, [_report("operation.progressed", op, done=done)])] if done else ()


def _scrap(state: State) -> Iterator[Draft]:
    reported = {key[0] for key in state.marks}
    for op in sorted(_running(state), key=lambda op: op.order in reported):
        news = f"{op.machine} finishes {op.order} early, but {_SCRAP} pieces are scrap."
        yield Draft(news, [_report("operation.finished", op, scrap=_SCRAP)])


def _rush_order(_: State) -> Iterator[Draft]:
    event = {"type": "order.inserted", "order": "RUSH-1", "product": "EN-101", "quantity": 30}
    news = "A rush order arrives: 30 enclosures, due in two days."
    yield Draft(news, [event | {"due_in": "2d", "priority": 5, "customer": "Cedar Medical"}])


def _hold(state: State) -> Iterator[Draft]:
    begun = {op.order for op in state.operations if op.start <= state.time}
    for op in sorted(state.operations, key=lambda op: op.start):
        if op.order not in begun and op.order != "RUSH-1":
            event = {"type": "order.held", "order": op.order, "reason": "the drawing is changing"}
            yield Draft(f"{op.order} is put on hold, as its drawing is changing.", [event])


def _overtime(_: State) -> Iterator[Draft]:
    saturday = START + 5 * DAY
    event = {"type": "machine.opened", "from": saturday, "until": saturday + DAY // 3}
    yield Draft("The planner adds a shift on Saturday.", [event])


PLANT = Story(
    shop_file=sheet_metal.shop_file,
    title="sheet-metal plant",
    your_order="product=EN-101 quantity=20 due_in=3d",
    effort=100_000,
    scenes=(
        Scene(0, _order_book),
        Scene(3, _slow_progress),
        Scene(6, _rush_order),
        Scene(10, _scrap),
        Scene(25, _hold),
        Scene(28, breakdown),
        Scene(32, _overtime),
    ),
    ends_with_the_cycle=False,
)
