"""One trial of the local search: change the plan within a window of ranks, weigh it, undo it.

Only operations whose inputs changed are timed again, and none beyond the window. What the change
does to later work is judged by that work's slack and price. So a trial costs the same in any plan.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import (
    REAL,
    WHOLE,
    Indices,
    Ints,
    Records,
    record,
    signed,
    sort_by,
)
from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.costs import Aim, end_cost, operation_cost, order_cost
from shopwolf.solver.kernels.plan import EMPTY, Plan, needs_of, rank_of, set_rank
from shopwolf.solver.kernels.slack import new_slack
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.timing import arrival, is_needed, preparation, time_operation
from shopwolf.solver.kernels.vectors import lowest_bit

_WINDOW = record(
    first=WHOLE,  # its ranks
    limit=WHOLE,
    trial=WHOLE,
    saved=WHOLE,  # how many nodes this trial has saved
    reach=REAL,  # a delay beyond the window costs twice as much a second once it is this long
    overrun_price=REAL,  # of a second beyond the slack of work outside
    count=WHOLE,  # of its operations
    hopeless=WHOLE,  # a trial ends once it has pushed anything so far beyond its slack
)


class Workspace(NamedTuple):
    """A plan under search, with all that one thread needs beside it."""

    plan: Plan
    slack: Records
    windows: Records  # a single one
    saved_nodes: Records
    saved_numbers: Indices
    to_time: Ints  # a bit for each rank
    near: Indices  # [line]: a node on it, from which the next search along it starts
    in_order: Indices  # the window's operations by rank, as of `rank_by_time`
    begins: Ints  # [operation]: what they were ranked by
    knobs: Ints


def new_workspace(tables: Tables, plan: Plan, knobs) -> Workspace:
    return Workspace(
        plan,
        new_slack(plan.nodes),
        np.zeros(1, _WINDOW),
        np.zeros_like(plan.nodes),
        np.zeros(len(plan.nodes), np.uint32),
        np.zeros(len(plan.at_rank) // 64 + 2, np.int64),
        np.zeros(tables.lines, np.uint32),
        np.zeros(tables.count, np.uint32),
        np.zeros(tables.count, np.int64),
        knobs,
    )


@inline
def is_inside(space: Workspace, node: int) -> bool:
    window = space.windows[0]
    return bool(window.first <= space.plan.nodes[node].rank < window.limit)


@inline
def begin_trial(space: Workspace) -> None:
    space.windows[0].trial += 1
    space.windows[0].saved = 0


@inline
def save(space: Workspace, node: int) -> None:
    """Call before changing a node. Whatever is saved is also timed again."""
    window, nodes = space.windows[0], space.plan.nodes
    if nodes[node].saved_in != window.trial:
        space.saved_nodes[window.saved] = nodes[node]
        space.saved_numbers[window.saved] = node
        window.saved += 1
        nodes[node].saved_in = window.trial


@routine
def undo(tables: Tables, space: Workspace) -> None:
    nodes, at_rank = space.plan.nodes, space.plan.at_rank
    for entry in range(space.windows[0].saved):
        node, old = space.saved_numbers[entry], space.saved_nodes[entry]
        rank = nodes[node].rank
        if node < tables.count and rank != old.rank:
            if rank < len(at_rank) and at_rank[rank] == node:
                at_rank[rank] = EMPTY
            if old.rank < len(at_rank):
                at_rank[old.rank] = node
        nodes[node] = old


@inline
def _delay_cost(space: Workspace, ready: int, was_ready: int, price: float, latest: int) -> float:
    window = space.windows[0]
    delay = max(-window.reach, float(ready - was_ready))
    overrun = max(0, ready - max(latest, was_ready))
    return float(price * delay * (1 + delay / (2 * window.reach)) + window.overrun_price * overrun)


@routine
def outside_cost(tables: Tables, space: Workspace, aim: Aim, node: int) -> float:
    """Of an order, of the plan's end, or of an operation beyond the window."""
    nodes, slack = space.plan.nodes, space.slack
    if node >= tables.first_order:
        return order_cost(tables, nodes, aim, node - tables.first_order)
    if node >= tables.count:
        return end_cost(tables, nodes, aim)
    own, ahead = slack[node], nodes[node].ahead
    prepare = preparation(tables, nodes[node].line, ahead, node)
    ready, arrives = nodes[ahead].end + prepare, arrival(tables, nodes, node)
    cost = _delay_cost(space, ready, own.line_ready, own.line_price, own.latest_start)
    cost += _delay_cost(space, arrives, own.route_ready, own.route_price, own.latest_start)
    for need in needs_of(tables, node):
        if is_needed(tables, need, prepare):
            ready, unit = nodes[nodes[need].ahead].end + prepare, slack[need]
            latest = unit.latest_begin + nodes[node].preparation
            cost += _delay_cost(space, ready, unit.line_ready, unit.line_price, latest)
    return cost + aim.preparation * prepare


@inline
def _mark(space: Workspace, node: int) -> None:
    rank, window = space.plan.nodes[node].rank, space.windows[0]
    if rank >= window.limit:
        save(space, node)
    elif rank >= window.first:
        space.to_time[rank >> 6] |= 1 << (rank & 63)


@inline
def _time_again(tables: Tables, space: Workspace, aim: Aim, op: int) -> float:
    """Returns the change in the operation's own cost."""
    nodes, task = space.plan.nodes, tables.tasks[op]
    node = nodes[op]
    save(space, op)
    for need in needs_of(tables, op):
        save(space, need)
        nodes[need].start = nodes[need].end
    end, cost = node.end, node.cost
    time_operation(tables, nodes, op)
    if node.end != end:
        _mark(space, nodes[node.behind].owner)
        _mark(space, task.after)
    for need in needs_of(tables, op):
        if nodes[need].end != nodes[need].start and nodes[need].behind >= tables.first_need:
            _mark(space, nodes[nodes[need].behind].owner)
    node.cost = operation_cost(tables, nodes, aim, op)
    return float(node.cost - cost)


@routine
def weigh_trial(tables: Tables, space: Workspace, aim: Aim) -> float:
    """Time what the trial has changed. Returns the change in cost, or infinity if it is hopeless."""
    nodes, window, to_time = space.plan.nodes, space.windows[0], space.to_time
    for entry in range(window.saved):
        _mark(space, nodes[space.saved_numbers[entry]].owner)
    change = 0.0
    for word in range(window.first >> 6, (window.limit >> 6) + 1):
        while to_time[word] and change < np.inf:
            op = space.plan.at_rank[64 * word + lowest_bit(to_time[word])]
            to_time[word] &= to_time[word] - 1
            change += _time_again(tables, space, aim, op)
            if nodes[op].start - space.slack[op].latest_start > window.hopeless:
                change = np.inf
        to_time[word] = 0
    for entry in range(window.saved if change < np.inf else 0):
        node = space.saved_numbers[entry]
        if nodes[node].rank >= window.limit and nodes[node].owner == node:
            cost = outside_cost(tables, space, aim, node)
            change += cost - nodes[node].cost
            nodes[node].cost = cost
    return change


@routine
def rank_by_time(tables: Tables, space: Workspace) -> None:
    """Space the window's ranks evenly, in the order of time."""
    nodes, at_rank = space.plan.nodes, space.plan.at_rank
    window, begins = space.windows[0], space.begins
    count = 0
    for rank in range(window.first, window.limit):
        op = signed(at_rank[rank])
        if op == EMPTY:
            continue
        begin = nodes[op].start - nodes[op].preparation
        for other in (signed(tables.tasks[op].before), signed(nodes[op].ahead)):
            if is_inside(space, other):
                begin = max(begin, begins[other] + 1)
        for need in needs_of(tables, op):
            if is_inside(space, nodes[need].ahead):
                begin = max(begin, begins[nodes[nodes[need].ahead].owner] + 1)
        begins[op], space.in_order[count], at_rank[rank] = begin, op, EMPTY
        count += 1
    for gap in (301, 23, 1):
        sort_by(space.in_order, count, begins, gap)
    for position in range(count):
        rank = window.first + rank_of(position)
        set_rank(tables, nodes, space.in_order[position], rank)
        at_rank[rank] = space.in_order[position]
    window.count = count
