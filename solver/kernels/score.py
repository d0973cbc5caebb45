"""What the search measures of a plan, in seconds from now."""

import math
from typing import NamedTuple

from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.tables import NEVER, NEW, Floats, Tables, Timetable


class Score(NamedTuple):
    """The first three span the front; f1 and f3 lack only what no plan can change."""

    makespan: float = 0.0  # f1
    deviation: float = 0.0  # f2, with earliness at its weight
    movement: float = 0.0  # f3
    tardiness: float = 0.0
    strain: float = 0.0  # f3, with the next hours counting more
    flow: float = 0.0  # the sum of the batches' finishes
    batch_tardiness: float = 0.0  # of each batch, so that bringing one of several forward counts


MEASURES = len(Score._fields)


@inline
def finish(tables: Tables, timetable: Timetable, batch: int) -> int:
    return int(timetable.end[tables.came_from[len(tables.transport), batch], batch])


@inline
def _movement(tables: Tables, timetable: Timetable) -> tuple[float, float]:
    """Summed as whole numbers, which the compiler may vectorise without changing the result."""
    shifted = moved = near_shifted = near_moved = 0
    for stage in range(len(tables.transport)):
        for batch in range(len(tables.duration)):
            old_start, nearness = tables.old_start[stage, batch], tables.nearness[stage, batch]
            counts = old_start != NEW
            shift = abs(timetable.start[stage, batch] - old_start) * counts
            move = (timetable.machine[stage, batch] != tables.old_machine[stage, batch]) & counts
            shifted += shift
            moved += move
            near_shifted += shift * nearness
            near_moved += move * nearness
    return (
        tables.shift_weight * shifted + tables.move_cost * moved,
        (tables.shift_weight * near_shifted + tables.move_cost * near_moved) / 8,
    )


@routine
def score(tables: Tables, timetable: Timetable) -> Score:
    makespan, flow, dated = tables.fixed_end, 0, 0
    squares = tardiness = batch_tardiness = movement = strain = 0.0
    for order in range(len(tables.due)):
        done = tables.fixed_finish[order]
        for batch in range(tables.first_batch[order], tables.first_batch[order + 1]):
            end = finish(tables, timetable, batch)
            done = max(done, end)
            flow += end
            batch_tardiness += tables.priority[order] * max(0, end - tables.due[order])
        makespan = max(makespan, done)
        if tables.due[order] != NEVER:
            late = float(max(0, done - tables.due[order]))
            early = float(max(0, tables.due[order] - done))
            tardiness += tables.priority[order] * late
            squares += late * late + tables.earliness_weight * early * early
            dated += 1
    if tables.replan:
        movement, strain = _movement(tables, timetable)
    deviation = math.sqrt(squares / max(1, dated))
    return Score(
        float(makespan), deviation, movement, tardiness, strain, float(flow), batch_tardiness
    )


@inline
def weigh(weights: Floats, measured: Score) -> float:
    total = 0.0
    for index in range(MEASURES):
        total += weights[index] * measured[index]
    return total
