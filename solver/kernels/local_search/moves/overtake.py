"""An operation gets a tool or a crew ahead of other work, or lets other work go first."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.moves.choices import WITH_ITS_BATCH, any_option
from shopwolf.solver.kernels.local_search.placing import Manner, bring
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.tables import Tables

_ON_ANY_MACHINE = 0.3
_FARTHEST = 4  # places along the resource


@routine
def overtake(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    nodes, first = space.plan.nodes, signed(tables.tasks[op].first_need)
    node, forward = first + below(rng, signed(tables.tasks[op].last_need) - first), below(rng, 2)
    for _ in range(1 + signed(_FARTHEST * uniform(rng) ** 3)):
        node = signed(nodes[node].behind if forward else nodes[node].ahead)
        if not is_inside(space, node):
            return False
    option = (
        any_option(tables, op, rng) if uniform(rng) < _ON_ANY_MACHINE else signed(nodes[op].option)
    )
    whole = uniform(rng) < WITH_ITS_BATCH
    return bring(tables, space, op, option, nodes[node].rank + forward, whole, manner)
