"""The two modes that search. Those that only retime are in `shift`.

The kernels are imported on first use, since loading Numba takes a good part of a second.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from shopwolf.config.settings import Profile
from shopwolf.solver.model import Budget, Operation, Problem, Solution
from shopwolf.solver.objectives import measure
from shopwolf.solver.pace import Pace, Progress
from shopwolf.solver.shift import fallback, held, repair


def complete(
    problem: Problem, budget: Budget, seed: int, on_progress: Progress | None = None
) -> Solution:
    """Plan all open work anew, with the profile and the goal of the shop's settings."""
    from shopwolf.solver import paper
    from shopwolf.solver.front import front_of
    from shopwolf.solver.kernels.archive import CHAMPION, timetable_in
    from shopwolf.solver.layout import Layout
    from shopwolf.solver.tuned import search as tuned

    pace = Pace(budget, on_progress)
    feasible = _repaired(problem)
    layout = Layout(problem, held(feasible))
    if not layout.batches:
        return _solution(problem, layout.fixed)
    if problem.shop.solver.profile == "paper":
        archive, evaluations = paper.search(layout, pace, seed)
    else:
        archive, evaluations = tuned.search(layout, layout.timetable(feasible.planned), pace, seed)
    solution = _solution(problem, layout.operations(timetable_in(archive, CHAMPION)))
    front = front_of(archive, layout.tables, solution.objectives)
    pace.report(1.0)
    return solution._replace(front=front, work=tuple(pace.work), evaluations=evaluations)


def partial(problem: Problem, orders: Collection[str], seed: int) -> Solution:
    """Place these orders, and any unplaced work, into idle time or after the end.

    Its effort is small and fixed, so the result depends on the arguments alone.
    """
    import numpy as np

    from shopwolf.solver.kernels.archive import CHAMPION, timetable_in
    from shopwolf.solver.layout import Layout
    from shopwolf.solver.tuned.insertion import insert
    from shopwolf.solver.tuned.survey import Survey

    feasible, wanted = _repaired(problem), set(orders)
    layout = Layout(problem, _held_in_partial(feasible, wanted))
    chosen = np.array([order.id in wanted for order, _ in layout.batches], bool)
    base = layout.timetable(feasible.planned)
    if not chosen.any() and not (layout.tables.is_open & (base.start < 0)).any():
        return _solution(problem, (*feasible.started, *feasible.planned))
    archive, evaluations = insert(Survey(layout.tables, base), chosen, seed)
    if np.isinf(archive.scores[CHAMPION, 0]):
        # Taking a half-placed batch out can lengthen a changeover, so that nothing stays in place.
        return _solution(problem, fallback(feasible))
    solution = _solution(problem, layout.operations(timetable_in(archive, CHAMPION)))
    return solution._replace(evaluations=evaluations)


def warm_up(on_compile: Callable[[], None], profile: Profile | None = None) -> None:
    """Load the kernels of a profile, or of both. Calls back first if it has to compile them."""
    from shopwolf.solver.warm import load_kernels

    load_kernels(on_compile, profile)


def _repaired(problem: Problem) -> Problem:
    if not problem.planned:
        return problem
    return replace(problem, planned=repair(problem)[len(problem.started) :])


def _held_in_partial(problem: Problem, orders: set[str]) -> tuple[Operation, ...]:
    """Idle time inside the freeze window stays usable, unless the orders have work frozen there."""
    kept, shop = held(problem), problem.shop
    if not shop.policy.freeze or any(op.order in orders for op in kept):
        return kept
    thawed = shop.model_copy(update={"policy": shop.policy.model_copy(update={"freeze": 0})})
    return held(replace(problem, shop=thawed))


def _solution(problem: Problem, operations: tuple[Operation, ...]) -> Solution:
    objectives = measure(problem, operations)
    return Solution(operations, objectives, (objectives,))
