"""A batch leaves the plan, and is fitted in again from an earlier or a later time."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiler import routine
from shopwolf.solver.kernels.placing import Manner, fit, lift
from shopwolf.solver.kernels.rng import Rng, uniform
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.trial import Workspace, is_inside


@routine
def reinsert(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    """From this operation on, or from the batch's first in the window."""
    tasks = tables.tasks
    if uniform(rng) < space.knobs[4]:
        while is_inside(space, tasks[op].before):
            op = signed(tasks[op].before)
    shift = (uniform(rng) - uniform(rng)) * space.knobs[5] * space.windows[0].reach
    earliest, last = space.plan.nodes[op].start + signed(shift), op
    while is_inside(space, last):
        lift(tables, space, last)
        last = signed(tasks[last].after)
    while op != last:
        if not fit(tables, space, op, earliest, 0, manner):
            return False
        op, earliest = signed(tasks[op].after), 0
    return True
