"""Two operations exchange their places, or two batches do so at each of their steps."""

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.local_search.moves.choices import (
    WITH_ITS_BATCH,
    any_option,
    node_beside,
)
from shopwolf.solver.kernels.local_search.placing import Manner, bring, follow_up, lift, put
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside
from shopwolf.solver.kernels.plan import option_on
from shopwolf.solver.kernels.rng import Rng, uniform
from shopwolf.solver.kernels.tables import Tables


@inline
def _partner(tables: Tables, space: Workspace, op: int, rng: Rng) -> int:
    """An operation of another order nearby, or -1."""
    other = node_beside(tables, space, op, tables.options[any_option(tables, op, rng)].machine, rng)
    if uniform(rng) < 0.3:
        other = signed(space.plan.nodes[other].behind)
    is_fit = is_inside(space, other) and tables.tasks[other].order != tables.tasks[op].order
    return other if is_fit else -1


@inline
def _option_for_place(tables: Tables, space: Workspace, op: int, other: int) -> int:
    option = option_on(tables, op, space.plan.nodes[other].line)
    return option if option >= 0 else signed(space.plan.nodes[op].option)


@routine
def swap_operations(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    nodes, other = space.plan.nodes, _partner(tables, space, op, rng)
    if other < 0:
        return False
    ours, theirs = (
        option_on(tables, op, nodes[other].line),
        option_on(tables, other, nodes[op].line),
    )
    if theirs < 0:
        return False
    rank, other_rank, whole = nodes[op].rank, nodes[other].rank, uniform(rng) < WITH_ITS_BATCH
    lift(tables, space, other)
    return bring(tables, space, op, ours, other_rank, whole, manner) and bring(
        tables, space, other, theirs, rank, whole, manner
    )


@inline
def _mend_route(tables: Tables, space: Workspace, op: int, manner: Manner) -> bool:
    """Refit whatever ranks before its predecessor, from this operation on."""
    while op < tables.operations:
        if not follow_up(tables, space, op, False, manner):
            return False
        op = signed(tables.tasks[op].after)
    return True


@routine
def swap_batches(tables: Tables, space: Workspace, op: int, manner: Manner, rng: Rng) -> bool:
    nodes, tasks, other = space.plan.nodes, tables.tasks, _partner(tables, space, op, rng)
    if other < 0:
        return False
    while is_inside(space, tasks[op].before):
        op = signed(tasks[op].before)
    while is_inside(space, tasks[other].before):
        other = signed(tasks[other].before)
    first, other_first = op, other
    while is_inside(space, op) and is_inside(space, other):
        stage, other_stage = tasks[op].stage, tasks[other].stage
        if stage == other_stage:
            ours = _option_for_place(tables, space, op, other)
            theirs = _option_for_place(tables, space, other, op)
            rank, other_rank = nodes[op].rank, nodes[other].rank
            lift(tables, space, op)
            lift(tables, space, other)
            nodes[op].not_before = nodes[other].not_before = 0
            if not (
                put(tables, space, op, ours, other_rank) and put(tables, space, other, theirs, rank)
            ):
                return False
        if stage <= other_stage:
            op = signed(tasks[op].after)
        if other_stage <= stage:
            other = signed(tasks[other].after)
    return _mend_route(tables, space, first, manner) and _mend_route(
        tables, space, other_first, manner
    )
