"""The modes, carried out."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from shopwolf.daemon.messages.documents import Mode, Rule
from shopwolf.daemon.policy import payoff
from shopwolf.daemon.policy.placing import (
    InfeasiblePlanError,
    adopt,
    place,
    seed_of,
    to_search,
)
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state import cycles, pruning
from shopwolf.daemon.state.state import State
from shopwolf.solver import retiming
from shopwolf.solver.model import Problem, Solution
from shopwolf.solver.objectives import measure

Search = Callable[[Problem, int], Solution]
Remark = Literal[
    "less_tardy", "no_less_tardy", "lessens_lateness", "ends_sooner", "gains_too_little", "no_gap"
]


class Outcome(NamedTuple):
    """A checked plan.

    remark:   why the mode is not the one that the table asked for, or why it was in doubt.
    failure:  what went wrong on the way, for the log.
    fallback: whether the plan was made without the search.
    searched: whether the step has had its one search.
    placed:   the orders that a partial plan placed.
    rule:     what called for the mode.
    calm:     the calmer outcome that this one beat.
    proposed: whether a complete plan waits for approval in place of this one.
    """

    state: State
    mode: Mode
    remark: Remark | None = None
    failure: str | None = None
    fallback: bool = False
    searched: bool = False
    placed: tuple[str, ...] = ()
    rule: Rule | None = None
    calm: "Outcome | None" = None
    proposed: bool = False


def keep(situation: Situation, search: Search) -> Outcome:
    return _retime(situation, search, "none", situation.repair.state)


def repair(situation: Situation, search: Search) -> Outcome:
    return _retime(situation, search, situation.repair.mode, situation.repair.state)


def restore(situation: Situation, search: Search) -> Outcome:
    state = situation.repair.state
    mode: Mode = "none" if state.operations == situation.before.operations else "repair"
    return _retime(situation, search, mode, state)


def left_shift(situation: Situation, search: Search) -> Outcome:
    state = situation.repair.shifted_left
    pending = {name: one for name, one in state.pending.items() if one.kind != "cancelled"}
    return _retime(situation, search, "left_shift", replace(state, pending=pending))


def _retime(situation: Situation, search: Search, mode: Mode, state: State) -> Outcome:
    try:
        situation.repair.check(state)
    except InfeasiblePlanError as error:
        return after_failure(complete(situation, search), error)
    return Outcome(state, mode)


def partial(situation: Situation, search: Search) -> Outcome:
    """Place the disturbed and waiting orders around the rest; if that will not do, everything."""
    names = situation.to_place
    try:
        state = place(situation.repair.state, names, situation.repair.passed)
    except Exception as error:
        return after_failure(complete(situation, search), error)
    calm = Outcome(state, "partial", placed=tuple(names))
    late = [state.orders[name] for name in names if state.lateness(name)]
    if late and situation.policy == "guarded":
        rival = complete(situation, search)
        if payoff.pays(rival.state, state, names):
            return rival._replace(remark="less_tardy", calm=calm)
        return calm._replace(remark="no_less_tardy", failure=rival.failure, searched=True)
    tolerance = state.shop.policy.tolerance
    if any(state.lateness(order.id) > tolerance * max(0, order.lead_time or 0) for order in late):
        return complete(situation, search)._replace(remark="no_gap", calm=calm)
    return calm


def keep_dates(situation: Situation, search: Search) -> Outcome:
    """A repair would make orders late. Under `guarded` it still stands if moving does not pay."""
    must_place = situation.cannot_wait or situation.above_threshold or situation.endangered
    if situation.policy != "guarded" or must_place:
        return complete(situation, search)
    calm = repair(situation, search)
    if calm.searched:
        return calm
    rival = complete(situation, search)
    is_free = rival.state.operations == calm.state.operations
    if is_free or payoff.pays(rival.state, calm.state, situation.repair.made_late):
        return rival._replace(calm=calm)
    return calm._replace(remark="gains_too_little", failure=rival.failure, searched=True)


def reconsider(situation: Situation, search: Search) -> Outcome:
    """Machine time has come free. Work moves into it only if that gains something."""
    try:
        calm = with_least_change(situation)
    except Exception as error:
        return after_failure(complete(situation, search), error)
    rival = complete(situation, search)
    if payoff.pays(rival.state, calm.state, calm.placed):
        return rival._replace(remark="lessens_lateness", calm=calm)
    if payoff.ends_much_sooner(rival.state, calm.state):
        return rival._replace(remark="ends_sooner", calm=calm)
    return calm._replace(remark="gains_too_little", failure=rival.failure, searched=True)


def with_least_change(situation: Situation) -> Outcome:
    if names := situation.to_place:
        return Outcome(
            place(situation.repair.state, names, situation.repair.passed),
            "partial",
            placed=tuple(names),
        )
    situation.repair.check(situation.repair.state)
    return Outcome(situation.repair.state, situation.repair.mode)


def complete(situation: Situation, search: Search) -> Outcome:
    """Reschedule all open work, in a new cycle if none is running."""
    failures: list[Exception] = []

    def planned(state: State) -> State:
        kept = sum(op.order in state.orders for op in situation.before.operations)
        problem = replace(to_search(state), dropped=max(0, kept - len(state.operations)))
        if state.has_open_work:
            try:
                return _adopt_solution(state, problem, search(problem, seed_of(state)))
            except Exception as error:
                failures.append(error)
        return _adopt_solution(state, problem, _without_search(problem))

    outcome = Outcome(in_its_cycle(situation, planned), "complete", searched=True)
    return after_failure(outcome._replace(fallback=True), failures[0]) if failures else outcome


def in_its_cycle(situation: Situation, plan: Callable[[State], State]) -> State:
    """The state with a whole new plan, which starts a new cycle if none is running."""
    state = situation.start
    if situation.ending is None or not situation.has_work:
        return plan(state)
    state = pruning.without_orders(state, set(pruning.orders_over(state, situation.named)))
    state = plan(cycles.lasting_for_its_plan(state, state.time))
    return cycles.lasting_for_its_plan(state, state.time)


def _without_search(problem: Problem) -> Solution:
    operations = retiming.fallback(problem)
    return Solution(operations, measure(problem, operations))


def _adopt_solution(state: State, problem: Problem, solution: Solution) -> State:
    front = solution.front or (solution.objectives,)
    return replace(adopt(state, problem, solution.operations), front=front)


def after_failure(outcome: Outcome, error: Exception) -> Outcome:
    return outcome._replace(failure=f"{type(error).__name__}: {error}")
