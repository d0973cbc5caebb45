"""Looking before leaping: what events would do, and later the very plan that was shown."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import Decided, Past, Search, as_draft, at, conclude, decide
from shopwolf.daemon.explain.wording import moment
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.messages.events import Event, PlanRequested
from shopwolf.daemon.policy import actions, placing
from shopwolf.daemon.policy.actions import Outcome
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.review import Review
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.daemon.state.state import State
from shopwolf.solver import modes, retiming
from shopwolf.solver.model import Objectives, Operation

TOLERANCE = HOUR

Shown = Mapping[str, Any]


class StaleDraftError(Exception):
    """The shop has moved on too far since the draft was shown."""


def draft(
    state: State, events: Sequence[Event], now: int, search: Search, past: Past = None
) -> Decided:
    """What the events would do, or without any a complete plan. Their orders do not wait."""
    wanted = events or [PlanRequested.model_construct(time=now)]
    return as_draft(state, decide(state, wanted, now, search, past, drafting=True))


def shown(state: State) -> dict[str, Any]:
    """All that `commit` needs of a draft's state, as JSON. The journal stores it."""
    placed = (name for name, order in state.orders.items() if order.status == "placed")
    return {
        "mode": state.mode,
        "operations": state.planned,
        "finishes": {name: state.finish(name) for name in placed},
        "front": state.front,
    }


def commit(
    state: State, events: Sequence[Event], plan: Shown, now: int, past: Past = None
) -> Decided:
    """Apply a draft's events and take its plan, fitted to what has happened since.

    It needs no search, so it repeats exactly.
    """
    before = at(state, now)
    facts = apply(before, events, past)
    if facts.refusals:
        event, refusal = facts.refusals[0]
        raise StaleDraftError(f"its {event.type} cannot be applied any more: {refusal}")
    situation = Situation(before, facts, events, drafting=True)
    fitted = actions.in_its_cycle(situation, lambda start: _fitted(start, plan))
    _refuse_delays(situation.repair.state, fitted, plan["finishes"])
    fitted = replace(fitted, front=tuple(map(Objectives._make, plan["front"])), review=Review())
    return conclude(situation, Outcome(fitted, plan["mode"], rule="draft"), "draft")


def _fitted(state: State, plan: Shown) -> State:
    """The shown operations in their sequences. Work that they lack goes into idle time."""
    taken = [order for order in state.waiting if order.id in plan["finishes"]]
    orders = {**state.orders, **{order.id: order._replace(status="placed") for order in taken}}
    pending = {name: one for name, one in state.pending.items() if orders[name].status == "waiting"}
    state = replace(state, orders=orders, pending=pending)
    problem = problem_of(state, ("placed",))
    begun = {op.key for op in problem.started}
    live = {op.key: op for op in problem.planned}
    wanted = [
        _as_of(op, live.get(op.key), state.time)
        for op in map(Operation._make, plan["operations"])
        if op.key not in begun and op.order in orders and orders[op.order].status == "placed"
    ]
    operations = retiming.repair(replace(problem, planned=tuple(wanted)))
    try:
        return placing.checked(state, problem, operations)
    except placing.InfeasiblePlanError:
        gappy = replace(problem, planned=operations[len(problem.started) :])
        operations = modes.fit_in(gappy, (), placing.seed_of(state))
    try:
        return placing.checked(state, problem, operations)
    except placing.InfeasiblePlanError as error:
        raise StaleDraftError(f"its plan does not fit the shop any more: {error}") from error


def _as_of(op: Operation, live: Operation | None, now: int) -> Operation:
    """A changeover that only the draft had has not begun."""
    if op.changeover_start is None or op.changeover_start >= now:
        return op
    same = live is not None and live.machine == op.machine
    return op._replace(changeover_start=live.changeover_start if live and same else None)


def _refuse_delays(live: State, state: State, finishes: Mapping[str, int | None]) -> None:
    """An order that came after the draft is held against the live plan, if it would be late."""
    for name, order in state.orders.items():
        finish, promised = state.finish(name), finishes.get(name)
        if promised is not None and order.status == "blocked":
            raise StaleDraftError(f"order {name} is blocked, and would not end as shown")
        if promised is None and state.lateness(name):
            promised = live.finish(name)
        if finish is not None and promised is not None and finish > promised + TOLERANCE:
            new, old = (moment(state, time) for time in (finish, promised))
            raise StaleDraftError(f"order {name} would end at {new}, and not at {old}")
