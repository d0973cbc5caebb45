"""Which neighbourhood a trial takes. A new one gets its share here."""

from shopwolf.solver.kernels.compiling.compiler import routine
from shopwolf.solver.kernels.local_search.moves.cross_over import cross_over
from shopwolf.solver.kernels.local_search.moves.exchange import swap_batches, swap_operations
from shopwolf.solver.kernels.local_search.moves.overtake import overtake
from shopwolf.solver.kernels.local_search.moves.reinsert import reinsert
from shopwolf.solver.kernels.local_search.moves.relocate import relocate
from shopwolf.solver.kernels.local_search.moves.send_home import send_home
from shopwolf.solver.kernels.local_search.placing import Manner
from shopwolf.solver.kernels.local_search.trial import Workspace
from shopwolf.solver.kernels.plan import needs_of
from shopwolf.solver.kernels.rng import Rng, uniform
from shopwolf.solver.kernels.tables import NEW, Tables

_SEND_HOME = 0.2  # of the moves of an operation that has a previous place
_OVERTAKE = 0.25  # of the moves of one that needs a resource
_MOST_PUSH, _MOST_THRIFT, _GAPS = 3.0, 1.6, 3


@routine
def make_move(tables: Tables, space: Workspace, op: int, rng: Rng) -> bool:
    """Change the plan at this operation. Returns whether the result is a plan worth weighing."""
    push, thrift = _MOST_PUSH * uniform(rng), _MOST_THRIFT * uniform(rng)
    manner = Manner(push, thrift, uniform(rng) < 0.5, _GAPS)
    if tables.has_history and tables.tasks[op].old_start != NEW and uniform(rng) < _SEND_HOME:
        return send_home(tables, space, op, manner, rng)
    if len(needs_of(tables, op)) and uniform(rng) < _OVERTAKE:
        return overtake(tables, space, op, manner, rng)
    draw = uniform(rng)
    if draw < 0.41:
        return relocate(tables, space, op, manner, rng)
    if draw < 0.72:
        return swap_operations(tables, space, op, manner, rng)
    if draw < 0.85:
        return swap_batches(tables, space, op, manner, rng)
    if draw < 0.9:
        return cross_over(tables, space, op, manner, rng)
    return reinsert(tables, space, op, manner, rng)
