"""The search of the complete mode."""

from contextlib import closing

from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.kernels.archive import Archive
from shopwolf.solver.kernels.tables import Timetable
from shopwolf.solver.layout import Layout
from shopwolf.solver.pace import Pace
from shopwolf.solver.tuned.hunt import Hunt
from shopwolf.solver.tuned.rounds import Rounds
from shopwolf.solver.tuned.survey import Survey


def search(layout: Layout, base: Timetable, pace: Pace, seed: int) -> tuple[Archive, int]:
    """The archive, and how many plans were evaluated."""
    problem, settings = layout.problem, layout.problem.shop.solver
    least_makespan = makespan_bound(problem) + problem.cycle_start - problem.now
    hunt = Hunt(Survey(layout.tables, base, least_makespan), settings.goal, seed)
    with closing(Rounds(pace, hunt.survey.operations, settings.threads)) as rounds:
        for tasks in hunt.tasks(rounds.count):
            if hunt.nothing_to_gain() or not rounds.run(tasks):
                break
            hunt.gather()
    return hunt.alpha.archive, hunt.evaluations + rounds.evaluations
