"""An operation, or a short run of its family, goes elsewhere on its machine or to another."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.moves.choices import (
    WITH_ITS_BATCH,
    any_option,
    node_beside,
    rank_behind,
)
from shopwolf.solver.kernels.local_search.placing import Manner, bring, rank_at
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.plan import option_on
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.tables import Tables

_AS_A_RUN, _LONGEST_RUN = 0.2, 4


@routine
def relocate(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    nodes = space.plan.nodes
    machine = tables.options[any_option(tables, op, rng)].machine
    ahead = node_beside(tables, space, op, machine, rng)
    whole = uniform(rng) < WITH_ITS_BATCH
    for _ in range(1 + below(rng, _LONGEST_RUN) if uniform(rng) < _AS_A_RUN else 1):
        option, following = option_on(tables, op, machine), signed(nodes[op].behind)
        if option < 0 or ahead in (op, signed(nodes[op].ahead)):
            break
        rank = rank_behind(space, ahead, rank_at(space, nodes[ahead].end))
        if nodes[ahead].rank < nodes[op].rank <= nodes[nodes[ahead].behind].rank:
            rank = nodes[op].rank
        elif nodes[ahead].rank > nodes[op].rank:
            rank = nodes[ahead].rank + 1
        else:
            rank = rank_behind(space, ahead, max(rank, nodes[tables.tasks[op].before].rank + 1))
        if not bring(tables, space, op, option, rank, whole, manner):
            return False
        if not is_inside(space, following):
            break
        if tables.prepares and tables.tasks[following].family != tables.tasks[op].family:
            break
        ahead, op = op, following
    return bool(space.windows[0].saved)
