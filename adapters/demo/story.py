"""What happens to the sample shop, scene by scene.

Fixed events would show a mode only on the plan they were written for. So each scene drafts
events from the plan as it stands, and the first draft that leads the core to the scene's mode is
the one sent. The daemon then decides for itself, as it does on any event.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from math import ceil
from operator import itemgetter
from typing import Any, NamedTuple

from shopwolf.config import sample
from shopwolf.config.shop import ShopFile
from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import Search, decide
from shopwolf.daemon.facts.disturbance import open_work
from shopwolf.daemon.messages.documents import Mode, Rule
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State


class Draft(NamedTuple):
    """Events, and the sentence that tells of them."""

    news: str
    events: list[dict[str, Any]]


class Scene(NamedTuple):
    """`hour` counts from the demo's start. Without a `mode` to show, the first draft is sent."""

    hour: int
    drafts: Callable[[State], Iterator[Draft]]
    mode: Mode | None = None
    rule: Rule | None = None


class Story(NamedTuple):
    """`your_order` has the fields of an order that the viewer could send."""

    shop_file: Callable[[], ShopFile]
    title: str
    your_order: str
    effort: int
    scenes: tuple[Scene, ...]
    ends_with_the_cycle: bool


def _order_book(state: State) -> Iterator[Draft]:
    orders = sample.orders(state.time)
    yield Draft(f"The week's {len(orders)} orders arrive.", orders)


def _insertion(order: str, part: str, pieces: int, days: int) -> Draft:
    event = {"type": "order.inserted", "order": order, "product": part, "quantity": pieces}
    news = f"Order {order} arrives: {pieces} pieces of {part}, due in {days} days."
    return Draft(news, [event | {"due_in": f"{days}d"}])


def _small_order(order: str) -> Callable[[State], Iterator[Draft]]:
    return lambda _: (_insertion(order, "M003", pieces, 10) for pieces in (20, 5, 1))


def _large_order(_: State) -> Iterator[Draft]:
    for pieces, days in product((90, 150, 300), (3, 4, 8, 15)):
        yield _insertion("SO-12", "M002", pieces, days)


def _most_work_first(state: State) -> list[str]:
    placed = [order for order in state.orders.values() if order.status == "placed"]
    work = {order.id: open_work(state, order) for order in placed}
    return sorted(filter(work.get, work), key=work.__getitem__, reverse=True)


def _cancellation(state: State) -> Iterator[Draft]:
    orders = _most_work_first(state)
    for count in range(1, len(orders)):
        events = [{"type": "order.cancelled", "order": order} for order in orders[:count]]
        yield Draft(f"A customer cancels {' and '.join(orders[:count])}.", events)


def _expediting(state: State) -> Iterator[Draft]:
    for share, order in product((0.8, 0.6, 0.9, 0.7, 0.4), _most_work_first(state)[:4]):
        hours = ceil(share * ((state.finish(order) or 0) - state.time) / HOUR)
        event = {"type": "order.expedited", "order": order, "due_in": hours}
        yield Draft(f"A customer needs {order} within {hours} hours.", [event])
    yield Draft("The planner asks for a new plan.", [{"type": "plan.requested"}])


def breakdown(state: State) -> Iterator[Draft]:
    running = {op.machine for op in state.operations if op.start < state.time < op.end}
    busiest = Counter(op.machine for op in state.operations if op.end > state.time).most_common()
    for hours, machine in product((3, 1), [name for name, _ in busiest if name in running]):
        event = {"type": "machine.down", "machine": machine, "until": state.time + hours * HOUR}
        yield Draft(f"Machine {machine} breaks down for {hours} h.", [event])


SCENES = (
    Scene(0, _order_book, "complete", "no_cycle"),
    Scene(3, _small_order("SO-11"), "none", "below_threshold"),
    Scene(8, _cancellation, "left_shift", "above_threshold"),
    Scene(13, _large_order, "partial", "above_threshold"),
    Scene(25, _expediting, "complete", "above_threshold"),
    Scene(32, breakdown, "repair", "floor_departure"),
    Scene(38, _small_order("SO-13"), "none", "below_threshold"),
)
GEARS = Story(
    shop_file=sample.shop_file,
    title="gear shop",
    your_order="product=M001 quantity=80 due_in=32h",
    effort=10_000,
    scenes=SCENES,
    ends_with_the_cycle=True,
)


def choose(scene: Scene, state: State, search: Search) -> Draft | None:
    """The first draft that makes the scene's point, or else the one that comes nearest."""
    tried = []
    for draft in scene.drafts(state):
        if scene.mode is None or not any(flaws := _flaws(scene, draft, state, search)):
            return draft
        tried.append((flaws, draft))
    return min(tried, key=itemgetter(0))[1] if tried else None


def _flaws(scene: Scene, draft: Draft, state: State, search: Search) -> tuple[bool, ...]:
    """The gravest first: another mode, another rule, a new late order, a shift of nothing."""
    items = read_events(draft.events, state.shop, state.time)
    events = [item for item in items if not isinstance(item, Rejection)]
    for decision in decide(state, events, state.time, search).decisions:
        changes = decision["changes"]
        return (
            decision["mode"] != scene.mode,
            decision["rule"] != scene.rule,
            bool(changes["newly_late"]),
            scene.mode in ("left_shift", "repair") and not changes["operations_moved"],
        )
    return True, True, True, True
