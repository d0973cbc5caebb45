"""Takes plans from the solver into the state. None gets past this file without the checker."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from shopwolf.daemon.facts import variation
from shopwolf.daemon.state.solver_input import problem_of, with_plan
from shopwolf.daemon.state.state import State
from shopwolf.solver import checker, modes
from shopwolf.solver.model import Operation, Problem

# A plan that has passed under the same shop and hours, which need not be checked again.
Passed = Sequence[Operation]


class InfeasiblePlanError(Exception):
    """A plan failed the checker: a fault of ours, never of the input."""


def to_search(state: State, statuses: Collection[str] = ("placed", "waiting")) -> Problem:
    """The state's problem, with how much each order's finish may vary."""
    return replace(problem_of(state, statuses), spread=variation.spread(state))


def place(state: State, names: Collection[str], passed: Passed = ()) -> State:
    """A repaired state with these orders, and all that wait, placed into idle time."""
    problem = to_search(state)
    return adopt(state, problem, modes.fit_in(problem, names, seed_of(state)), passed)


def place_again(state: State, names: Collection[str]) -> State:
    """A checked state with these orders moved into idle time. Those that wait go on waiting."""
    problem = to_search(state, ("placed",))
    operations = modes.fit_in(problem, names, seed_of(state))
    return checked(state, problem, operations, state.operations)


def adopt(
    state: State, problem: Problem, operations: Sequence[Operation], passed: Passed = ()
) -> State:
    """The state with a plan that places all that waits, and so answers every disturbance."""
    placed = {order.id: order._replace(status="placed") for order in state.waiting}
    state = checked(state, problem, operations, passed)
    return replace(state, orders={**state.orders, **placed}, pending={})


def checked(
    state: State, problem: Problem, operations: Sequence[Operation], passed: Passed = ()
) -> State:
    check(problem, operations, passed=passed)
    return with_plan(state, operations)


def check(
    problem: Problem, operations: Sequence[Operation], *, whole: bool = True, passed: Passed = ()
) -> None:
    if faults := checker.violations(problem, operations, whole=whole, passed=passed):
        raise InfeasiblePlanError("; ".join(faults[:3]))


def seed_of(state: State) -> int:
    """The shop's seed for the first plan, and another for each later one."""
    return (state.shop.solver.seed + 1_000_003 * state.revision) % 2**63
