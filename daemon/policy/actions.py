"""The modes, carried out. No plan gets past this file without passing the checker."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from shopwolf.daemon.messages.documents import Mode
from shopwolf.daemon.policy import payoff
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state import cycles, pruning
from shopwolf.daemon.state.problems import problem_of, with_plan
from shopwolf.daemon.state.state import State
from shopwolf.solver import checker, shift
from shopwolf.solver.model import Operation, Problem, Solution
from shopwolf.solver.objectives import measure

Search = Callable[[Problem, int], Solution]
Remark = Literal[
    "less_tardy", "no_less_tardy", "lessens_lateness", "ends_sooner", "gains_too_little", "no_gap"
]


class InfeasiblePlanError(Exception):
    """A plan failed the checker: a fault of ours, never of the input."""


class Outcome(NamedTuple):
    """A checked plan.

    remark:   why the mode is not the one that the table asked for, or why it was in doubt.
    failure:  what went wrong on the way, for the log.
    fallback: whether the plan was made without the search.
    """

    state: State
    mode: Mode
    remark: Remark | None = None
    failure: str | None = None
    fallback: bool = False


def keep(situation: Situation, search: Search) -> Outcome:
    return _retime(situation, search, "none", situation.repair.state)


def repair(situation: Situation, search: Search) -> Outcome:
    return _retime(situation, search, "repair", situation.repair.state)


def left_shift(situation: Situation, search: Search) -> Outcome:
    state = with_plan(situation.state, shift.left_shift(situation.repair.problem))
    pending = {name: one for name, one in state.pending.items() if one.kind != "cancelled"}
    return _retime(situation, search, "left_shift", replace(state, pending=pending))


def _retime(situation: Situation, search: Search, mode: Mode, state: State) -> Outcome:
    try:
        _check_retimed(situation, state)
    except InfeasiblePlanError as error:
        return _after_failure(complete(situation, search), error)
    return Outcome(state, mode)


def _check_retimed(situation: Situation, state: State) -> None:
    problem = situation.repair.problem
    placed = tuple(o for o in problem.orders if state.orders[o.id].status == "placed")
    proposed = problem if state is situation.state else problem_of(state)
    _check(replace(problem, orders=placed), proposed.started + proposed.planned)


def partial(situation: Situation, search: Search) -> Outcome:
    """Place the disturbed and waiting orders around the rest; if that will not do, everything."""
    names = situation.to_place
    try:
        state = place(situation.state, names)
    except Exception as error:
        return _after_failure(complete(situation, search), error)
    late = [state.orders[name] for name in names if state.lateness(name)]
    if late and situation.policy == "guarded":
        rival = complete(situation, search)
        if payoff.is_less_tardy(rival.state, state):
            return rival._replace(remark="less_tardy")
        return Outcome(state, "partial", "no_less_tardy", rival.failure)
    tolerance = state.shop.policy.tolerance
    if any(state.lateness(order.id) > tolerance * max(0, order.lead_time or 0) for order in late):
        return complete(situation, search)._replace(remark="no_gap")
    return Outcome(state, "partial")


def reconsider(situation: Situation, search: Search) -> Outcome:
    """Machine time has come free. Work moves into it only if that gains something."""
    try:
        calm = _with_least_change(situation)
    except Exception as error:
        return _after_failure(complete(situation, search), error)
    rival = complete(situation, search)
    if payoff.is_less_tardy(rival.state, calm.state):
        return rival._replace(remark="lessens_lateness")
    if payoff.ends_much_sooner(rival.state, calm.state):
        return rival._replace(remark="ends_sooner")
    return calm._replace(remark="gains_too_little", failure=rival.failure)


def _with_least_change(situation: Situation) -> Outcome:
    if situation.to_place:
        return Outcome(place(situation.state, situation.to_place), "partial")
    _check_retimed(situation, situation.repair.state)
    return Outcome(situation.repair.state, "repair" if situation.repair.is_needed else "none")


def place(state: State, names: Collection[str]) -> State:
    """The state with these orders, among them all that wait, placed into idle time."""
    from shopwolf.solver import modes

    problem = problem_of(state)
    return adopt(state, problem, modes.partial(problem, names, seed_of(state)).operations)


def complete(situation: Situation, search: Search) -> Outcome:
    """Reschedule all open work, in a new cycle if none is running."""
    state, renews = situation.state, situation.ending is not None and situation.has_work
    if renews:
        state = pruning.without_orders(state, set(pruning.orders_over(state, situation.named)))
        state = cycles.lasting_for_its_plan(state, state.time)
    kept = sum(op.order in state.orders for op in situation.before.operations)
    problem = replace(problem_of(state), dropped=max(0, kept - len(state.operations)))
    if not situation.state.has_open_work:
        search = _without_search
    outcome = _searched(state, problem, search)
    if renews:
        return outcome._replace(state=cycles.lasting_for_its_plan(outcome.state, state.time))
    return outcome


def _searched(state: State, problem: Problem, search: Search) -> Outcome:
    try:
        solution = search(problem, seed_of(state))
        return Outcome(_adopt_solution(state, problem, solution), "complete")
    except Exception as error:
        state = _adopt_solution(state, problem, _without_search(problem, 0))
        return _after_failure(Outcome(state, "complete", fallback=True), error)


def _without_search(problem: Problem, _seed: int) -> Solution:
    operations = shift.fallback(problem)
    return Solution(operations, measure(problem, operations))


def _adopt_solution(state: State, problem: Problem, solution: Solution) -> State:
    front = solution.front or (solution.objectives,)
    return replace(adopt(state, problem, solution.operations), front=front)


def adopt(state: State, problem: Problem, operations: Sequence[Operation]) -> State:
    """The state with a plan that places all that waits, and so answers every disturbance."""
    _check(problem, operations)
    placed = {order.id: order._replace(status="placed") for order in state.waiting}
    return replace(with_plan(state, operations), orders={**state.orders, **placed}, pending={})


def seed_of(state: State) -> int:
    """The shop's seed for the first plan, and another for each later one."""
    return (state.shop.solver.seed + 1_000_003 * state.revision) % 2**63


def _check(problem: Problem, operations: Sequence[Operation]) -> None:
    if faults := checker.violations(problem, operations):
        raise InfeasiblePlanError("; ".join(faults[:3]))


def _after_failure(outcome: Outcome, error: Exception) -> Outcome:
    return outcome._replace(failure=f"{type(error).__name__}: {error}")
