"""When an order could be done, were it inserted now. A quote changes nothing."""

from dataclasses import replace
from typing import Literal, NamedTuple, cast

from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.times import format_time
from shopwolf.daemon.decide import Decided, as_draft, at, revised
from shopwolf.daemon.explain import forecasts
from shopwolf.daemon.explain.views import hours
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.messages.documents import Mode, Promise, Quote
from shopwolf.daemon.messages.events import OrderInserted
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.policy import actions, placing
from shopwolf.daemon.policy.repair import Repair
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.state import State
from shopwolf.solver import modes
from shopwolf.solver.model import Budget

# With less, a full plant is left unsettled, and an order seems to cost several times what it does.
EFFORT, EFFORT_PER_OPERATION = 40_000, 100
# How many times the order outweighs any other. The less, the more the search heeds the rest.
_BEFORE_ALL, _JUST_IN_TIME = 1_000, 10

Answer = Literal["without_moving", "earliest", "on_time"]


class Quoted(NamedTuple):
    """A quote and, if it names a new order, that order's event and a draft for each answer."""

    quote: Quote
    event: OrderInserted | None
    drafts: dict[Answer, Decided]


def quote(state: State, request: object, now: int, *, earliest: bool = True) -> Quote:
    """Answer a request with the fields of `order.inserted`, or raise an `InputError`."""
    return quote_drafts(state, request, now, earliest=earliest).quote


def quote_drafts(state: State, request: object, now: int, earliest: bool = True) -> Quoted:
    """The first answer fits the order into idle time, after the orders that already wait.

    `earliest` adds short searches in which it goes before all others: as far as it can, and only
    as far as its due date needs.
    """
    before = at(state, now)
    event, is_named = _insertion(before, request)
    plans = _plans(before, event, earliest)
    answer = Quote(
        revision=before.revision,
        time=format_time(before.time, before.shop.zone),
        without_moving=_promise(plans["without_moving"], plans["without_moving"], event.order),
    )
    for name, plan in plans.items():
        if name != "without_moving":
            answer[name] = _promise(plan, plans["without_moving"], event.order)
    if not is_named:
        return Quoted(answer, None, {})
    drafts = {name: as_draft(state, Decided(plan)) for name, plan in plans.items()}
    return Quoted(answer, event, drafts)


def _insertion(state: State, request: object) -> tuple[OrderInserted, bool]:
    """The event, and whether it bears a name under which the order could be inserted."""
    if not isinstance(request, dict):
        raise InputError("a quote needs a JSON object with product and quantity")
    fields = request | {"type": "order.inserted", "time": None}
    event = read_event(fields, state.shop, state.time)
    if isinstance(event, OrderInserted) and event.order not in state.orders:
        return event, True
    name = "(quoted)"
    while name in state.orders:
        name += "'"
    event = read_event(fields | {"order": name, "id": None}, state.shop, state.time)
    if not isinstance(event, OrderInserted):
        raise InputError(event.message if isinstance(event, Rejection) else "not an order")
    return event, False


def _plans(before: State, event: OrderInserted, earliest: bool) -> dict[Answer, State]:
    base, name = Repair(before, apply(before, [])).state, event.order
    if base.waiting:
        base = placing.place(base, [order.id for order in base.waiting], before.operations)
    facts = apply(base, [event])
    if facts.refusals:
        raise InputError(str(facts.refusals[0][1]))
    state, situation = facts.state, Situation(before, facts, [event])

    def as_revision(plan: State, mode: Mode) -> State:
        """With the order's own due date and priority again, and the shop's own goal."""
        order = state.orders[name]._replace(status=plan.orders[name].status)
        plan = replace(plan, shop=state.shop, orders={**plan.orders, name: order})
        return revised(before, plan, mode, {name})

    if not state.waiting:
        answers: list[Answer] = ["without_moving", "earliest"] if earliest else ["without_moving"]
        return dict.fromkeys(answers, as_revision(situation.repair.state, "none"))
    calm = actions.in_its_cycle(
        situation,
        lambda start: placing.place(
            _favouring(start, name, start.time, _BEFORE_ALL), [name], base.operations
        ),
    )
    plans: dict[Answer, State] = {"without_moving": as_revision(calm, "partial")}
    if not earliest:
        return plans
    hurried, due = _searched(calm), event.due_date
    gains = (hurried.finish(name) or 0) < (calm.finish(name) or 0)
    plans["earliest"] = as_revision(hurried, "complete") if gains else plans["without_moving"]
    if (
        due is not None
        and plans["without_moving"].lateness(name)
        and not plans["earliest"].lateness(name)
    ):
        timely = as_revision(_searched(_favouring(calm, name, due, _JUST_IN_TIME)), "complete")
        fitting = [one for one in (timely, plans["earliest"]) if not one.lateness(name)]
        plans["on_time"] = min(fitting, key=lambda one: one.summary.objectives.tardiness)
    return plans


def _favouring(state: State, name: str, due: int, times: int) -> State:
    """Outweighing every other order, it ends as near to `due` as a search can make it."""
    heaviest = max((one.priority for one in state.orders.values() if one.id != name), default=1)
    weight = min(times * heaviest, limits.PRIORITY)
    order = state.orders[name]._replace(due=due, priority=weight)
    solver = state.shop.solver.model_copy(update={"goal": "on-time"})
    shop = state.shop.model_copy(update={"solver": solver})
    return replace(state, shop=shop, orders={**state.orders, name: order})


def _searched(state: State) -> State:
    problem = placing.to_search(state)
    budget = Budget(effort=min(EFFORT, EFFORT_PER_OPERATION * len(problem.planned)))
    solution = modes.complete(problem, budget, placing.seed_of(state))
    return placing.adopt(state, problem, solution.operations)


def _promise(plan: State, calm: State, name: str) -> Promise:
    finish, others = plan.finish(name), [other for other in plan.orders if other != name]
    was = {other: calm.lateness(other) if other in calm.orders else 0 for other in others}
    promise = Promise(
        finish=None if finish is None else format_time(finish, plan.shop.zone),
        late_hours=hours(plan.lateness(name)),
        makes_late=[other for other in others if plan.lateness(other) and not was[other]],
        added_late_hours=hours(sum(max(0, plan.lateness(other) - was[other]) for other in others)),
    )
    return promise | cast(Promise, forecasts.fields(plan, name))
