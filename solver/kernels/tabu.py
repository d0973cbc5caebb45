"""Tabu search for the makespan of a plain shop.

Each step moves the critical operation, to the gap, that leaves the shortest path through it. For
some steps it may then neither move again nor return to the machine that it left.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.compiler import inline, kernel
from shopwolf.solver.kernels.lines import Lines, time_lines
from shopwolf.solver.kernels.rng import Rng, below
from shopwolf.solver.kernels.tables import NEVER, Ints, Tables, move_entry
from shopwolf.solver.kernels.timing import arrival, machines_of

_LEAST_BAN, _BAN_RANGE = 6, 12


class Tabu(NamedTuple):
    tail: Ints  # [stage + 1, batch]: the longest path from its leaving for the stage
    going_on: Ints  # [gap]: the longest path from a gap of the machine in hand
    banned_until: Ints  # [machine, batch], in steps


class Move(NamedTuple):
    cost: int
    machine: int
    position: int
    target: int
    gap: int


def new_tabu(tables: Tables) -> Tabu:
    count, machines = tables.duration.shape
    shapes = (len(tables.transport) + 1, count), (count + 1,), (machines, count)
    return Tabu(*(np.zeros(shape, np.int64) for shape in shapes))


@inline
def _sum_tails(tables: Tables, lines: Lines, tails: Ints) -> None:
    for stage in range(len(tables.transport) - 1, -1, -1):
        for batch in range(len(tables.duration)):
            tails[stage, batch] = tails[stage + 1, batch]
        for machine in machines_of(tables, stage):
            tail = 0
            for position in range(lines.length[machine] - 1, -1, -1):
                batch = lines.line[machine, position]
                tail = max(tail, tails[stage + 1, batch]) + tables.duration[batch, machine]
                tails[stage, batch] = tail + tables.transport[stage]


@inline
def _best_gap(
    tables: Tables, lines: Lines, tabu: Tabu, stage: int, batch: int, target: int, own: int
) -> tuple[int, int]:
    """The shortest path through a batch on a machine, and the gap that gives it.

    Position `own` counts as empty, and the batch may not go back into it.
    """
    line, tails = lines.line[target], tabu.tail[stage + 1]
    length = lines.length[target] - (own < lines.length[target])
    tabu.going_on[length] = 0
    for gap in range(length - 1, -1, -1):
        other = line[gap + (gap >= own)]
        after = max(tabu.going_on[gap + 1], tails[other])
        tabu.going_on[gap] = after + tables.duration[other, target]
    arrives, free = arrival(tables, lines.timetable, stage, batch), tables.machine_free[target]
    least, best = NEVER, 0
    for gap in range(length + 1):
        path = max(arrives, free) + max(tails[batch], tabu.going_on[gap])
        if path < least and gap != own:
            least, best = path, gap
        if gap < length:
            other = line[gap + (gap >= own)]
            free = max(free, arrival(tables, lines.timetable, stage, other))
            free += tables.duration[other, target]
    return least + tables.duration[batch, target], best


@inline
def _move_of(
    tables: Tables, lines: Lines, tabu: Tabu, stage: int, machine: int, position: int, step: int
) -> Move:
    """The best move of one operation. A quarter of the work that it adds counts as cost too."""
    best, batch = Move(NEVER, 0, 0, -1, 0), lines.line[machine, position]
    for target in machines_of(tables, stage):
        work = tables.duration[batch, target]
        if work and tabu.banned_until[target, batch] <= step:
            own = position if target == machine else len(tables.duration) + 1
            path, gap = _best_gap(tables, lines, tabu, stage, batch, target, own)
            cost = 4 * path + work - tables.duration[batch, machine]
            if cost < best.cost:
                best = Move(cost, machine, position, target, gap)
    return best


@inline
def _choose(tables: Tables, lines: Lines, tabu: Tabu, makespan: int, step: int, rng: Rng) -> Move:
    """The best move of any critical operation, with ties broken at random."""
    best, least = Move(NEVER, 0, 0, -1, 0), 64 * NEVER
    for stage in range(len(tables.transport)):
        for machine in machines_of(tables, stage):
            for position in range(lines.length[machine]):
                batch = lines.line[machine, position]
                path = lines.timetable.start[stage, batch] + tabu.tail[stage, batch]
                is_critical = path - tables.transport[stage] == makespan
                if is_critical and tabu.banned_until[machine, batch] <= step:
                    move = _move_of(tables, lines, tabu, stage, machine, position, step)
                    cost = 64 * move.cost + below(rng, 64)
                    if cost < least:
                        best, least = move, cost
    return best


@kernel
def search_tabu(tables: Tables, lines: Lines, tabu: Tabu, steps: int, rng: Rng) -> None:
    for step in range(steps):
        makespan = time_lines(tables, lines)
        _sum_tails(tables, lines, tabu.tail)
        _, machine, position, target, gap = _choose(tables, lines, tabu, makespan, step, rng)
        if target < 0:
            continue
        batch = lines.line[machine, position]
        lines.length[machine] -= 1
        move_entry(lines.line[machine], position, lines.length[machine])
        lines.line[target, lines.length[target]] = batch
        move_entry(lines.line[target], lines.length[target], gap)
        lines.length[target] += 1
        for banned in (machine, target):
            tabu.banned_until[banned, batch] = step + _LEAST_BAN + below(rng, _BAN_RANGE)
