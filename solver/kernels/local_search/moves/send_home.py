"""An operation goes back to its machine and time in the previous plan, perhaps with its batch."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.placing import Manner, bring, rank_at
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.plan import option_on
from shopwolf.solver.kernels.rng import Rng, uniform
from shopwolf.solver.kernels.tables import NEW, Tables


@routine
def send_home(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    nodes, tasks, whole = space.plan.nodes, tables.tasks, uniform(rng) < 0.3
    while whole and is_inside(space, tasks[op].before):
        op = signed(tasks[op].before)
    loyal = Manner(manner.push, manner.thrift, True, manner.gaps)
    while is_inside(space, op):
        option, old_start = option_on(tables, op, tasks[op].old_machine), tasks[op].old_start
        if old_start != NEW and option >= 0:
            rank = rank_at(space, old_start - nodes[op].preparation - 1)
            if not bring(tables, space, op, option, rank, False, loyal):
                return False
            nodes[op].not_before = tasks[op].held_until
        if not whole:
            break
        op = signed(tasks[op].after)
    return bool(space.windows[0].saved)
