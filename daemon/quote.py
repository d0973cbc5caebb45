"""When an order could be done, were it inserted now. A quote changes nothing."""

from dataclasses import replace

from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.times import format_time
from shopwolf.daemon.decide import at
from shopwolf.daemon.explain.views import hours
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.messages.documents import Promise, Quote
from shopwolf.daemon.messages.events import OrderInserted, Rejection
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.policy import actions
from shopwolf.daemon.state.problems import problem_of
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Budget

EARLIEST_EFFORT = 2_000


def quote(state: State, request: object, now: int, *, earliest: bool = True) -> Quote:
    """Answer a request with the fields of `order.inserted`, or raise an `InputError`.

    The first answer fits the order into idle time, after the orders that already wait. `earliest`
    adds a short search in which it goes before all others.
    """
    state = at(state, now)
    event = _insertion(state, request)
    base = apply(state, []).state
    if base.waiting:
        base = actions.place(base, [order.id for order in base.waiting])
    facts = apply(base, [event])
    if facts.refusals:
        raise InputError(str(facts.refusals[0][1]))
    calm = hurried = _favouring(facts.state, event.order)
    if calm.waiting:
        calm = hurried = actions.place(calm, [event.order])
        if earliest:
            hurried = min(calm, _searched(calm), key=lambda plan: plan.finish(event.order) or 0)
    answer = Quote(
        revision=state.revision,
        time=format_time(state.time, state.shop.zone),
        without_moving=_promise(calm, calm, event),
    )
    if earliest:
        answer["earliest"] = _promise(hurried, calm, event)
    return answer


def _insertion(state: State, request: object) -> OrderInserted:
    if not isinstance(request, dict):
        raise InputError("a quote needs a JSON object with product and quantity")
    name = "(quoted)"
    while name in state.orders:
        name += "'"
    fields = request | {"type": "order.inserted", "order": name, "id": None, "time": None}
    event = read_event(fields, state.shop, state.time)
    if not isinstance(event, OrderInserted):
        raise InputError(event.message if isinstance(event, Rejection) else "not an order")
    return event


def _favouring(state: State, name: str) -> State:
    """Due at once and outweighing every other order, it ends as early as a search can make it."""
    heaviest = max(order.priority for order in state.orders.values())
    weight = min(1_000 * heaviest, limits.PRIORITY)
    order = state.orders[name]._replace(due=state.time, priority=weight)
    solver = state.shop.solver.model_copy(update={"goal": "on-time"})
    shop = state.shop.model_copy(update={"solver": solver})
    return replace(state, shop=shop, orders={**state.orders, name: order})


def _searched(state: State) -> State:
    from shopwolf.solver import modes

    problem = problem_of(state)
    solution = modes.complete(problem, Budget(effort=EARLIEST_EFFORT), actions.seed_of(state))
    return actions.adopt(state, problem, solution.operations)


def _promise(plan: State, calm: State, event: OrderInserted) -> Promise:
    finish, due = plan.finish(event.order), event.due_date
    return Promise(
        finish=None if finish is None else format_time(finish, plan.shop.zone),
        late_hours=0.0 if finish is None or due is None else hours(max(0, finish - due)),
        makes_late=[
            name for name in plan.orders if plan.lateness(name) and not calm.lateness(name)
        ],
    )
