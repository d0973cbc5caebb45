"""No benchmark counts a plan that the checker has not passed."""

from collections.abc import Sequence

from shopwolf.solver.checker import violations
from shopwolf.solver.model import Objectives, Operation, Problem
from shopwolf.solver.objectives import measure


def checked(problem: Problem, operations: Sequence[Operation]) -> Objectives:
    """The plan's objectives, measured from its operations and not taken from its maker."""
    if faults := violations(problem, operations):
        raise AssertionError(f"infeasible plan for {problem.shop.name}: {faults[0]}")
    return measure(problem, operations)
