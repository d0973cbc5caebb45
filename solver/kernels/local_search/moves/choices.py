"""The draws that several neighbourhoods share."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.local_search.placing import ahead_at
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.tables import Tables

WITH_ITS_BATCH = 0.45  # the share of moves in which an operation's other steps follow it
_SEEKS_FAMILY = 0.35
_FARTHEST, _FARTHEST_FOR_FAMILY = 6, 16  # places along the machine


@inline
def any_option(tables: Tables, op: int, rng: Rng) -> int:
    first = signed(tables.tasks[op].first_option)
    return first + below(rng, signed(tables.tasks[op].last_option) - first)


@routine
def node_beside(tables: Tables, space: Workspace, op: int, machine: int, rng: Rng) -> int:
    """A node on the machine at about the operation's time, at times the next of its family.

    It may lie just before the window, so that work can be put behind it.
    """
    nodes, family = space.plan.nodes, tables.tasks[op].family
    node = ahead_at(tables, space, machine, nodes[op].rank)
    seeks_family = tables.prepares and uniform(rng) < _SEEKS_FAMILY
    steps = _FARTHEST_FOR_FAMILY if seeks_family else signed(_FARTHEST * uniform(rng) ** 3) + 1
    forward = uniform(rng) < 0.5
    if forward and nodes[node].behind == op:
        node = op
    elif not forward and machine != nodes[op].line:
        steps -= 1
    for _ in range(steps):
        if not is_inside(space, nodes[node].behind if forward else node):
            break
        node = signed(nodes[node].behind if forward else nodes[node].ahead)
        if seeks_family and tables.tasks[node].family == family:
            break
    return node


@inline
def rank_behind(space: Workspace, node: int, near: int) -> int:
    """The rank nearest to `near` that puts work directly behind the node."""
    nodes = space.plan.nodes
    last = min(nodes[nodes[node].behind].rank, space.windows[0].limit - 1)
    return signed(max(min(near, last), nodes[node].rank + 1))
