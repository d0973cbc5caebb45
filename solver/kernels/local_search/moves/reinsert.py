"""A batch leaves the plan, and is fitted in again from an earlier or a later time."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.placing import Manner, fit, lift
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.rng import Rng, uniform
from shopwolf.solver.kernels.tables import Tables

_FROM_ITS_FIRST = 0.6
_FARTHEST = 2.5  # times the window's reach


@routine
def reinsert(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    """From this operation on, or from the batch's first in the window."""
    tasks = tables.tasks
    if uniform(rng) < _FROM_ITS_FIRST:
        while is_inside(space, tasks[op].before):
            op = signed(tasks[op].before)
    shift = (uniform(rng) - uniform(rng)) * _FARTHEST * space.windows[0].reach
    earliest, last = space.plan.nodes[op].start + signed(shift), op
    while is_inside(space, last):
        lift(tables, space, last)
        last = signed(tasks[last].after)
    while op != last:
        if not fit(tables, space, op, earliest, 0, manner):
            return False
        op, earliest = signed(tasks[op].after), 0
    return True
