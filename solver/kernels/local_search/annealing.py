"""The local search: simulated annealing, in one window of the plan after another."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.arrays import Indices
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.local_search.costs import Aim, operation_cost, plan_cost
from shopwolf.solver.kernels.local_search.moves.mix import make_move
from shopwolf.solver.kernels.local_search.slack import look_back
from shopwolf.solver.kernels.local_search.trial import (
    Workspace,
    begin_trial,
    outside_cost,
    rank_by_time,
    undo,
    weigh_trial,
)
from shopwolf.solver.kernels.plan import LAST, SPACING, copy_nodes, rank_of
from shopwolf.solver.kernels.rng import Rng, allowance, below, uniform
from shopwolf.solver.kernels.score import score
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.timing import link_lines, retime

# In typical durations: what ends this near to a start shares its price; the window's reach.
_NEAR, _REACH = 0.5, 2.5
# A window whose true cost exceeds the expected one by so many temperatures is taken back.
_SURPRISE = 10.0
_LEAST_WARY, _MOST_WARY = 4.0, 100.0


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
    even = total / len(ops) + 1e-12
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


@inline
def _set_window(tables: Tables, space: Workspace, first: int, last: int) -> None:
    window = space.windows[0]
    window.first = SPACING * first
    window.limit = SPACING * (last + (last == tables.operations))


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
) -> float:
    window = space.windows[0]
    rank_by_time(tables, space)
    _set_costs(tables, space, aim)
    is_whole, cost, least = window.count == tables.operations, 0.0, 0.0
    between, near = window.count + 20, _NEAR * stretch.typical_duration
    for move in range(moves):
        if move % between == 0:
            rank_by_time(tables, space)
            look_back(tables, space.plan, space.slack, aim, near, window.first, window.limit, LAST)
            _draw_by_interest(tables, space, aim, space.in_order[: window.count], hot, rng)
        begin_trial(space)
        is_made = make_move(tables, space, hot[below(rng, len(hot))], rng)
        allowed = allowance(rng, stretch.temperature)
        change = weigh_trial(tables, space, aim, allowed) if is_made else np.inf
        if change <= allowed:
            cost += change
            if is_whole and cost < least:
                least = cost
                offer(archive, space.plan.nodes, score(tables, space.plan.nodes))
        else:
            undo(tables, space)
    rank_by_time(tables, space)
    return cost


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
    plan, window = space.plan, space.windows[0]
    window.reach = _REACH * stretch.typical_duration
    size = min(stretch.window, stretch.last - stretch.first)
    window.wariness = max(window.wariness, _LEAST_WARY)
    near, ranks = _NEAR * stretch.typical_duration, len(plan.at_rank)
    cost = plan_cost(tables, plan.nodes, aim)
    while moves > 0:
        own = SPACING * stretch.first, SPACING * stretch.last
        look_back(tables, plan, space.slack, aim, near, own[0], ranks, own[1])
        for position in range(stretch.first, stretch.last):
            space.in_order[position - stretch.first] = plan.at_rank[rank_of(position)]
        ops = space.in_order[: stretch.last - stretch.first]
        _draw_by_interest(tables, space, aim, ops, hot[:1], rng)
        first = plan.nodes[hot[0]].rank // SPACING - size // 4 - below(rng, size // 2 + 1)
        first = max(stretch.first, min(first, stretch.last - size))
        _set_window(tables, space, first, first + size)
        some = min(moves, stretch.moves_a_window)
        copy_nodes(plan.nodes, space.before)
        expected = _anneal_window(tables, space, archive, aim, stretch, some, hot, rng)
        retime(tables, plan, window.first)
        change = plan_cost(tables, plan.nodes, aim) - cost
        is_surprise = change > max(0.0, expected) + _SURPRISE * stretch.temperature
        wariness = window.wariness * (2.0 if is_surprise else 0.9)
        window.wariness = min(_MOST_WARY, max(_LEAST_WARY, wariness))
        if is_surprise and size < tables.operations:
            copy_nodes(space.before, plan.nodes)
            link_lines(tables, plan)
        else:
            cost += change
        moves -= some


@kernel
def put_in_order(tables: Tables, space: Workspace) -> None:
    """Rank the whole plan by time."""
    tables, space = by_reference(tables), by_reference(space)
    _set_window(tables, space, 0, tables.operations)
    rank_by_time(tables, space)
