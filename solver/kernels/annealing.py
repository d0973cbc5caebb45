"""The local search: simulated annealing, in one window of the plan after another."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.arrays import Indices, signed
from shopwolf.solver.kernels.compiler import inline, kernel, routine
from shopwolf.solver.kernels.costs import Aim, operation_cost
from shopwolf.solver.kernels.moves.cross_over import cross_over
from shopwolf.solver.kernels.moves.exchange import swap_batches, swap_operations
from shopwolf.solver.kernels.moves.reinsert import reinsert
from shopwolf.solver.kernels.moves.relocate import relocate
from shopwolf.solver.kernels.moves.send_home import send_home
from shopwolf.solver.kernels.placing import Manner
from shopwolf.solver.kernels.plan import SPACING, rank_of
from shopwolf.solver.kernels.references import by_reference
from shopwolf.solver.kernels.rng import Rng, allowance, below, uniform
from shopwolf.solver.kernels.score import score
from shopwolf.solver.kernels.slack import look_back
from shopwolf.solver.kernels.tables import NEW, Tables
from shopwolf.solver.kernels.timing import retime
from shopwolf.solver.kernels.trial import (
    Workspace,
    begin_trial,
    outside_cost,
    rank_by_time,
    undo,
    weigh_trial,
)


class Stretch(NamedTuple):
    """The positions in the plan that a thread may change, and how it goes about it."""

    first: int
    last: int
    window: int  # operations
    moves_a_window: int
    typical_duration: float
    temperature: float


@inline
def _interest(tables: Tables, space: Workspace, aim: Aim, op: int) -> float:
    """What is to be gained at an operation: lateness hangs on it, or it has left its old place."""
    node, task = space.plan.nodes[op], tables.tasks[op]
    moved = node.start != task.old_start or node.line != task.old_machine
    displaced = moved and tables.has_history
    return float((space.slack[op].price + 3 * aim.strain * displaced) ** 0.5)


@routine
def _draw_by_interest(
    tables: Tables, space: Workspace, aim: Aim, ops: Indices, drawn: Indices, rng: Rng
) -> None:
    """Fill `drawn` from `ops`: part by interest, and the rest evenly."""
    total = 0.0
    for op in ops:
        total += _interest(tables, space, aim, op)
    even = total / len(ops) * space.knobs[6] + 1e-12
    step = (total + even * len(ops)) / len(drawn)
    filled, left = 0, step * uniform(rng)
    for op in ops:
        left -= _interest(tables, space, aim, op) + even
        while left < 0 and filled < len(drawn):
            drawn[filled] = op
            filled += 1
            left += step
    for rest in range(filled, len(drawn)):
        drawn[rest] = ops[len(ops) - 1]


@routine
def _move(tables: Tables, space: Workspace, op: int, rng: Rng) -> tuple[bool, int]:
    k = space.knobs
    manner = Manner(k[7] * uniform(rng), k[8] * uniform(rng), uniform(rng) < 0.5, signed(k[9]))
    if tables.has_history and tables.tasks[op].old_start != NEW and uniform(rng) < k[10]:
        return send_home(tables, space, op, manner, rng), 5
    draw = uniform(rng) * (k[11] + k[12] + k[13] + k[14] + k[15])
    if draw < k[11]:
        return relocate(tables, space, op, manner, rng), 0
    if draw < k[11] + k[12]:
        return swap_operations(tables, space, op, manner, rng), 1
    if draw < k[11] + k[12] + k[13]:
        return swap_batches(tables, space, op, manner, rng), 2
    if draw < k[11] + k[12] + k[13] + k[14]:
        return cross_over(tables, space, op, manner, rng), 3
    return reinsert(tables, space, op, manner, rng), 4


@inline
def _set_window(tables: Tables, space: Workspace, first: int, last: int) -> None:
    window = space.windows[0]
    window.first = SPACING * first
    window.limit = SPACING * (last + (last == tables.count))


@inline
def _set_costs(tables: Tables, space: Workspace, aim: Aim) -> None:
    """Of the window's operations, and of all that follows one of them directly."""
    nodes, window = space.plan.nodes, space.windows[0]
    for op in space.in_order[: window.count]:
        nodes[op].cost = operation_cost(tables, nodes, aim, op)
    for node in range(tables.first_need):
        if nodes[node].rank >= window.limit and nodes[node].owner == node:
            nodes[node].cost = outside_cost(tables, space, aim, node)


@routine
def _anneal_window(
    tables: Tables,
    space: Workspace,
    archive: Archive,
    aim: Aim,
    stretch: Stretch,
    moves: int,
    hot: Indices,
    rng: Rng,
) -> None:
    window, k = space.windows[0], space.knobs
    rank_by_time(tables, space)
    _set_costs(tables, space, aim)
    is_whole, cost, least = window.count == tables.count, 0.0, 0.0
    between = signed(k[16] * window.count) + 20
    for move in range(moves):
        if move % between == 0:
            rank_by_time(tables, space)
            reach = k[17] * stretch.typical_duration
            look_back(tables, space.plan, space.slack, aim, reach, window.first, window.limit)
            _draw_by_interest(tables, space, aim, space.in_order[: window.count], hot, rng)
        begin_trial(space)
        is_made, kind = _move(tables, space, hot[below(rng, len(hot))], rng)
        change = weigh_trial(tables, space, aim) if is_made else np.inf
        k[40 + 4 * kind] += 1
        k[41 + 4 * kind] += window.saved
        if change <= allowance(rng, stretch.temperature):
            k[42 + 4 * kind] += 1
            k[43 + 4 * kind] += change < -0.3 * stretch.temperature
            cost += change
            if is_whole and cost < least:
                least = cost
                offer(archive, space.plan.nodes, score(tables, space.plan.nodes))
        else:
            undo(tables, space)
    rank_by_time(tables, space)


@kernel
def anneal(
    tables: Tables,
    space: Workspace,
    archive: Archive,
    aim: Aim,
    stretch: Stretch,
    moves: int,
    hot: Indices,
    rng: Rng,
) -> None:
    """Search on. A window that is the whole plan offers its best plans to the archive."""
    tables, space = by_reference(tables), by_reference(space)
    archive, aim = by_reference(archive), by_reference(aim)
    plan, window, k = space.plan, space.windows[0], space.knobs
    window.reach = k[18] * stretch.typical_duration
    window.overrun_price = k[19] * max(aim.tardiness, aim.makespan)
    window.hopeless = signed(k[20] * stretch.typical_duration)
    size = min(stretch.window, stretch.last - stretch.first)
    while moves > 0:
        reach = k[17] * stretch.typical_duration
        look_back(tables, plan, space.slack, aim, reach, SPACING * stretch.first, len(plan.at_rank))
        for position in range(stretch.first, stretch.last):
            space.in_order[position - stretch.first] = plan.at_rank[rank_of(position)]
        ops = space.in_order[: stretch.last - stretch.first]
        _draw_by_interest(tables, space, aim, ops, hot[:1], rng)
        first = plan.nodes[hot[0]].rank // SPACING - size // 4 - below(rng, size // 2 + 1)
        first = max(stretch.first, min(first, stretch.last - size))
        _set_window(tables, space, first, first + size)
        some = min(moves, stretch.moves_a_window)
        _anneal_window(tables, space, archive, aim, stretch, some, hot, rng)
        retime(tables, plan, window.first)
        moves -= some


@kernel
def put_in_order(tables: Tables, space: Workspace) -> None:
    """Rank the whole plan by time."""
    tables, space = by_reference(tables), by_reference(space)
    _set_window(tables, space, 0, tables.count)
    rank_by_time(tables, space)
