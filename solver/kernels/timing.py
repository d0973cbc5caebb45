"""When an operation runs: the one place that knows changeovers, set-ups, resources and waits.

Everything starts as early as it can, the preparation too. `slack` says how late that may be.
"""

from shopwolf.solver.kernels.arrays import Indices, Records, signed
from shopwolf.solver.kernels.calendars import NEVER, after_lag, work_from
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.plan import (
    EMPTY,
    Plan,
    empty_lines,
    last_on,
    link,
    needs_of,
    rank_of,
    set_rank,
)
from shopwolf.solver.kernels.tables import Tables


@inline
def preparation(tables: Tables, machine: int, ahead: int, op: int) -> int:
    """Changeover and set-up, after `ahead` on the machine."""
    if not tables.prepares:
        return 0
    last, task = tables.tasks[ahead], tables.tasks[op]
    changeover = tables.changeover[machine, last.rule_class, task.rule_class]
    return signed(changeover * (last.family != task.family) + task.setup * (last.lot != task.lot))


@inline
def arrival(tables: Tables, nodes: Records, op: int) -> int:
    task = tables.tasks[op]
    instant = nodes[task.before].end
    if task.wall_lag:
        instant = after_lag(tables.calendars, instant, task.wall_lag)
    return signed(max(instant, task.ready))


@inline
def is_needed(tables: Tables, need: int, prepare: int) -> bool:
    """A resource for the set-up alone has no part in an operation without one."""
    return bool(prepare > 0 or tables.needs[need - tables.first_need].for_run)


@inline
def times_from(
    tables: Tables, op: int, option: int, free: int, prepare: int, arrives: int
) -> tuple[int, int, int]:
    """The preparation's end, the start and the end, once all that the operation needs is free."""
    chosen, prepared = tables.options[option], free
    if prepare:
        _, prepared = work_from(tables.calendars, chosen.setup_calendar, free, prepare, True)
    earliest, pauses = max(prepared, arrives), tables.tasks[op].pauses
    start, end = work_from(tables.calendars, chosen.run_calendar, earliest, chosen.work, pauses)
    return prepared, start, end


@routine
def _time_with_needs(tables: Tables, nodes: Records, op: int, arrives: int) -> None:
    node = nodes[op]
    free, prepare = nodes[node.ahead].end, node.preparation
    for need in needs_of(tables, op):
        if is_needed(tables, need, prepare):
            free = max(free, nodes[nodes[need].ahead].end)
    prepared, node.start, node.end = times_from(tables, op, node.option, free, prepare, arrives)
    for need in needs_of(tables, op):
        if tables.needs[need - tables.first_need].for_run:
            nodes[need].end = node.end
        else:
            nodes[need].end = prepared if prepare else nodes[nodes[need].ahead].end


@inline
def time_operation(tables: Tables, nodes: Records, op: int) -> None:
    """Time an operation from what is ahead of it."""
    node = nodes[op]
    node.preparation = preparation(tables, node.line, node.ahead, op)
    arrives = max(arrival(tables, nodes, op), node.not_before)
    if tables.tasks[op].plain:
        node.start = max(nodes[node.ahead].end + node.preparation, arrives)
        node.end = node.start + tables.options[node.option].work
    else:
        _time_with_needs(tables, nodes, op, arrives)


@inline
def first_free_unit(tables: Tables, nodes: Records, need: int) -> int:
    """The last node of the unit that is free first."""
    units = tables.needs[need - tables.first_need]
    best, least = 0, 2 * NEVER
    for unit in range(signed(units.first_unit), signed(units.last_unit)):
        last = last_on(tables, nodes, unit)
        if nodes[last].end < least:
            best, least = last, nodes[last].end
    return best


@inline
def append(tables: Tables, nodes: Records, op: int, option: int, position: int) -> None:
    """Run an operation behind all else on its machine, as the plan's `position`-th."""
    nodes[op].option = option
    link(nodes, op, last_on(tables, nodes, tables.options[option].machine))
    for need in needs_of(tables, op):
        link(nodes, need, first_free_unit(tables, nodes, need))
    set_rank(tables, nodes, op, rank_of(position))
    time_operation(tables, nodes, op)


@kernel
def build(tables: Tables, nodes: Records, sequence: Indices) -> None:
    """Make the plan that runs these operations in turn, each by its node's option."""
    tables = by_reference(tables)
    empty_lines(tables, nodes)
    for position in range(len(sequence)):
        append(tables, nodes, sequence[position], nodes[sequence[position]].option, position)


@routine
def retime(tables: Tables, plan: Plan, first_rank: int) -> None:
    for rank in range(first_rank, len(plan.at_rank)):
        if plan.at_rank[rank] != EMPTY:
            time_operation(tables, plan.nodes, plan.at_rank[rank])


@routine
def link_lines(tables: Tables, plan: Plan) -> None:
    """Work out all else from each node's rank, line, option and `not_before`."""
    nodes, at_rank = plan.nodes, plan.at_rank
    for node in nodes:
        node.saved_in = 0
    for rank in range(len(at_rank)):
        at_rank[rank] = EMPTY
    for op in range(tables.operations):
        if nodes[op].rank < len(at_rank):
            at_rank[nodes[op].rank] = op
    empty_lines(tables, nodes)
    for op in at_rank:
        if op != EMPTY:
            link(nodes, op, last_on(tables, nodes, nodes[op].line))
            for need in needs_of(tables, op):
                link(nodes, need, last_on(tables, nodes, nodes[need].line))
    retime(tables, plan, 0)


@kernel
def relink(tables: Tables, plan: Plan) -> None:
    """`link_lines`, for Python."""
    link_lines(by_reference(tables), by_reference(plan))
