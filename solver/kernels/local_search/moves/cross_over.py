"""Two machines exchange their work for a while."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.moves.choices import any_option
from shopwolf.solver.kernels.local_search.placing import Manner, ahead_at, lift, put
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.plan import option_on
from shopwolf.solver.kernels.rng import Rng, below
from shopwolf.solver.kernels.tables import Tables

_LONGEST = 12


@routine
def cross_over(tables: Tables, space: Workspace, op: int, _manner: Manner, rng: Rng) -> bool:
    nodes = space.plan.nodes
    ours, theirs = (
        signed(nodes[op].line),
        signed(tables.options[any_option(tables, op, rng)].machine),
    )
    if ours == theirs:
        return False
    other = signed(nodes[ahead_at(tables, space, theirs, nodes[op].rank)].behind)
    for _ in range(2 + below(rng, _LONGEST)):
        if nodes[other].rank < nodes[op].rank:
            op, other, ours, theirs = other, op, theirs, ours
        if not is_inside(space, op):
            break
        option, rank, following = option_on(tables, op, theirs), nodes[op].rank, nodes[op].behind
        if option >= 0:
            lift(tables, space, op)
            put(tables, space, op, option, rank)
        op = signed(following)
    return True
