"""The two modes that search. Those that only retime are in `retiming`.

The kernels are imported on first use, since loading Numba takes a good part of a second.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from shopwolf.config.settings import Profile
from shopwolf.solver.budget import Pace, Progress
from shopwolf.solver.model import Budget, Operation, Problem, Solution
from shopwolf.solver.objectives import measure
from shopwolf.solver.retiming import fallback, held, just_in_time, repair

if TYPE_CHECKING:
    from shopwolf.solver.encoding.encoding import Encoding

# How much further than at first the calendars are unrolled, while a plan outruns them.
_FORESIGHTS = (1, 4, 16, 64, 256)


def complete(
    problem: Problem, budget: Budget, seed: int, on_progress: Progress | None = None
) -> Solution:
    """Plan all open work anew, with the profile and the goal of the shop's settings."""
    from shopwolf.solver import paper
    from shopwolf.solver.front import front_of
    from shopwolf.solver.kernels.archive import best_score
    from shopwolf.solver.tuned import search as tuned

    pace = Pace(budget, on_progress)
    feasible = _repaired(problem)
    encoding = _encoding(feasible, _frozen(feasible), problem.planned)
    if not encoding.batches:
        return _solution(problem, encoding.fixed)
    if problem.shop.solver.profile == "paper" and paper.covers(encoding):
        archive, evaluations = paper.search(encoding, pace, seed)
    else:
        archive, evaluations = tuned.search(encoding, pace, seed)
    if best_score(archive).breach:
        solution = _solution(problem, fallback(feasible))
    else:
        found = solution = _solution(problem, encoding.operations(archive.champion))
        if (timed := just_in_time(feasible, found.operations)) != found.operations:
            solution = _solution(problem, timed)
        solution = solution._replace(front=front_of(archive, found.objectives, solution.objectives))
    pace.report(1.0)
    return solution._replace(work=tuple(pace.work), evaluations=evaluations)


def partial(problem: Problem, orders: Collection[str], seed: int) -> Solution:
    """`fit_in` for a plan that may have become infeasible."""
    return _solution(problem, fit_in(_repaired(problem), orders, seed))


def fit_in(problem: Problem, orders: Collection[str], seed: int) -> tuple[Operation, ...]:
    """Place these orders, and any unplaced work, into idle time or after the end.

    `planned` must be feasible. The effort is small and fixed, so the result depends on
    the arguments alone.
    """
    from shopwolf.solver.tuned.insertion import insert

    wanted = set(orders)
    encoding = _encoding(problem, _held_in_partial(problem, wanted), problem.planned)
    if not encoding.batches:
        return encoding.fixed
    if (nodes := insert(encoding, wanted, seed)) is None:
        return fallback(problem)
    return just_in_time(problem, encoding.operations(nodes))


def warm_up(on_compile: Callable[[], None], profile: Profile | None = None) -> None:
    """Load the kernels of a profile, or of both. Calls back first if it has to compile them."""
    from shopwolf.solver.warm import load_kernels

    load_kernels(on_compile, profile)


def _encoding(
    problem: Problem, kept: tuple[Operation, ...], previous: tuple[Operation, ...]
) -> "Encoding":
    from shopwolf.solver.encoding.encoding import Encoding

    for foresight in _FORESIGHTS:
        encoding = Encoding(problem, kept, previous, foresight)
        if not encoding.batches or encoding.sees_far_enough():
            break
    return encoding


def _frozen(problem: Problem) -> tuple[Operation, ...]:
    """The search keeps pins by itself, and may move the work that leads up to one."""
    return held(replace(problem, pins={}))


def _repaired(problem: Problem) -> Problem:
    if not problem.planned:
        return problem
    return replace(problem, planned=repair(problem)[len(problem.started) :])


def _held_in_partial(problem: Problem, orders: set[str]) -> tuple[Operation, ...]:
    """Idle time inside the freeze window stays usable, unless the orders have work frozen there."""
    kept, shop = _frozen(problem), problem.shop
    if not shop.policy.freeze or any(op.order in orders for op in kept):
        return kept
    thawed = shop.model_copy(update={"policy": shop.policy.model_copy(update={"freeze": 0})})
    return _frozen(replace(problem, shop=thawed))


def _solution(problem: Problem, operations: tuple[Operation, ...]) -> Solution:
    objectives = measure(problem, operations)
    return Solution(operations, objectives, (objectives,))
