"""What the search measures of a whole plan, in seconds from now on the wall clock."""

import math
from typing import NamedTuple

from shopwolf.solver.kernels.arrays import Floats, Records, signed
from shopwolf.solver.kernels.calendars import NEVER, wall_end, wall_start
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.tables import NEW, Tables
from shopwolf.solver.kernels.timing import times_from


class Score(NamedTuple):
    """The first three span the front; f1 and f3 lack only what no plan can change."""

    makespan: float = 0.0  # f1
    deviation: float = 0.0  # f2, with earliness at its weight
    movement: float = 0.0  # f3
    tardiness: float = 0.0
    risk: float = 0.0  # the tardiness to be expected, given each order's spread, with `Caution`
    strain: float = 0.0  # f3, with the next hours counting more
    preparation: float = 0.0  # changeovers and set-ups
    precedence: float = 0.0  # the finishes of undated orders, by their priority
    full_deviation: float = 0.0  # f2 as it is reported
    breach: float = 0.0  # by how much it misses pins or the horizon; such a plan is never kept


MEASURES = len(Score._fields)


@inline
def soft_excess(excess: float, width: float) -> float:
    """The mean of max(0, excess + noise), for noise that is even within `width` either way."""
    if abs(excess) >= width:
        return max(0.0, excess)
    return (excess + width) * (excess + width) / (4 * width)


@inline
def order_end(tables: Tables, nodes: Records, order: int) -> int:
    """The last end among the order's open operations."""
    end, row = -NEVER, tables.orders[order]
    for batch in range(signed(row.first_batch), signed(row.last_batch)):
        end = max(end, nodes[tables.last_of_batch[batch]].end)
    return end


@inline
def wall_lateness(tables: Tables, order: int, end: int) -> int:
    """Negative if the order is early."""
    row = tables.orders[order]
    wall = wall_end(tables.calendars, end) if end > row.fixed_end else row.wall_fixed_end
    return signed(wall - row.wall_due)


@inline
def exposure(tables: Tables, nodes: Records, op: int) -> float:
    """What `Caution` charges for an operation."""
    node, task, caution = nodes[op], tables.tasks[op], tables.caution
    busy = node.preparation + tables.options[node.option].work
    charge = caution.machine_time * busy + caution.put_off * min(
        busy, max(0, node.end - caution.soon)
    )
    if not task.plain:
        free, arrives = nodes[node.ahead].end + caution.margin, node.start + caution.margin
        _, _, end = times_from(tables, op, node.option, free, node.preparation, arrives)
        charge += caution.lost_hours * max(0, end - node.end - caution.margin)
    is_passed = task.is_next and node.ahead != tables.operations + task.old_machine
    return float(charge + caution.next_changed * is_passed)


@inline
def _of_operations(tables: Tables, nodes: Records) -> tuple[float, float, float, float]:
    movement = strain = 0.0
    prepared = breach = 0
    for op in range(tables.operations):
        node, task = nodes[op], tables.tasks[op]
        prepared += node.preparation
        breach += max(0, node.start - task.deadline)
        if task.old_start != NEW:
            moved = tables.move_cost * (node.line != task.old_machine)
            if node.start != task.old_start:
                shift = wall_start(tables.calendars, node.start) - task.wall_old_start
                moved += tables.shift_weight * abs(shift)
            movement += moved
            strain += moved * task.nearness
    return movement, strain, float(prepared), float(breach)


@routine
def score(tables: Tables, nodes: Records) -> Score:
    last, dated = 0, 0
    late_squares = early_squares = tardiness = risk = precedence = 0.0
    for order in range(len(tables.orders)):
        row, end = tables.orders[order], order_end(tables, nodes, order)
        last = max(last, end)
        precedence += row.precedence * max(end, 0)
        if row.due != NEVER:
            late = float(wall_lateness(tables, order, end))
            excess = float(max(end, row.fixed_end) - row.due)
            risk += row.priority * (soft_excess(excess, row.spread) - max(0.0, excess))
            tardiness += row.priority * max(0.0, late)
            late_squares += late * late * (late > 0)
            early_squares += late * late * (late < 0)
            dated += 1
    movement = strain = prepared = breach = 0.0
    if tables.prepares or tables.has_history:
        movement, strain, prepared, breach = _of_operations(tables, nodes)
    for op in range(tables.operations if tables.is_uncertain else 0):
        risk += exposure(tables, nodes, op)
    return Score(
        float(max(tables.wall_fixed_end, wall_end(tables.calendars, last))),
        math.sqrt((late_squares + tables.earliness_weight * early_squares) / max(1, dated)),
        movement,
        tardiness,
        tardiness + risk,
        strain,
        prepared,
        precedence,
        math.sqrt((late_squares + early_squares) / max(1, dated)),
        breach + max(0, last - tables.horizon),
    )


@inline
def weigh(weights: Floats, measured: Score) -> float:
    total = 0.0
    for index in range(MEASURES):
        total += weights[index] * measured[index]
    return total
