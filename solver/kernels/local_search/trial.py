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
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.compiling.primitives import copy_record, lowest_bit
from shopwolf.solver.kernels.local_search.costs import Aim, end_cost, operation_cost, order_cost
from shopwolf.solver.kernels.local_search.slack import new_slack
from shopwolf.solver.kernels.plan import EMPTY, Plan, needs_of, rank_of, set_rank
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.timing import arrival, is_needed, preparation, time_operation

_LIKELY_OVERRUN = 0.3  # the share of its price that an estimate expects an overrun of slack to cost
_BENEFIT_OF_DOUBT = 0.03  # of the reach: by so much an estimate may miss, and still be timed

_WINDOW = record(
    first=WHOLE,  # its ranks
    limit=WHOLE,
    trial=WHOLE,
    saved=WHOLE,  # how many nodes this trial has saved
    reach=REAL,  # a delay beyond the window costs twice as much a second once it is this long
    wariness=REAL,  # what the price of overrunning slack is multiplied by, as experience has shown
    count=WHOLE,  # of its operations
)


class Workspace(NamedTuple):
    """A plan under search, with all that one thread needs beside it."""

    plan: Plan
    slack: Records
    windows: Records  # a single one
    before: Records  # the nodes as they were before the window was searched
    saved_nodes: Records
    saved_numbers: Indices
    to_time: Ints  # a bit for each rank
    near: Indices  # [line]: a node on it, from which the next search along it starts
    in_order: Indices  # the window's operations by rank, as of `rank_by_time`
    begins: Ints  # [operation]: what they were ranked by


def new_workspace(tables: Tables, plan: Plan) -> Workspace:
    return Workspace(
        plan,
        new_slack(plan.nodes),
        np.zeros(1, _WINDOW),
        np.zeros_like(plan.nodes),
        np.zeros_like(plan.nodes),
        np.zeros(len(plan.nodes), np.uint32),
        np.zeros(len(plan.at_rank) // 64 + 2, np.int64),
        np.zeros(tables.lines, np.uint32),
        np.zeros(tables.operations, np.uint32),
        np.zeros(tables.operations, np.int64),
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
        copy_record(nodes[node], space.saved_nodes[window.saved])
        space.saved_numbers[window.saved] = node
        window.saved += 1
        nodes[node].saved_in = window.trial


@routine
def undo(tables: Tables, space: Workspace) -> None:
    nodes, at_rank = space.plan.nodes, space.plan.at_rank
    for entry in range(space.windows[0].saved):
        node, old = space.saved_numbers[entry], space.saved_nodes[entry]
        rank = nodes[node].rank
        if node < tables.operations and rank != old.rank:
            if rank < len(at_rank) and at_rank[rank] == node:
                at_rank[rank] = EMPTY
            if old.rank < len(at_rank):
                at_rank[old.rank] = node
        copy_record(old, nodes[node])


@inline
def _delay_cost(
    space: Workspace, ready: int, was_ready: int, price: float, latest: int, steep: float
) -> float:
    window = space.windows[0]
    delay = max(-window.reach, float(ready - was_ready))
    overrun = max(0, ready - max(latest, was_ready))
    return float(price * delay * (1 + delay / (2 * window.reach)) + steep * overrun)


@routine
def outside_cost(tables: Tables, space: Workspace, aim: Aim, node: int) -> float:
    """Of an order, of the plan's end, or of an operation beyond the window."""
    nodes, slack = space.plan.nodes, space.slack
    if node >= tables.first_order:
        return order_cost(tables, nodes, aim, node - tables.first_order)
    if node >= tables.operations:
        return end_cost(tables, nodes, aim)
    own, ahead = slack[node], nodes[node].ahead
    steep = space.windows[0].wariness * own.overrun_price
    prepare = preparation(tables, nodes[node].line, ahead, node)
    ready, arrives = nodes[ahead].end + prepare, arrival(tables, nodes, node)
    cost = _delay_cost(space, ready, own.line_ready, own.line_price, own.latest_start, steep)
    cost += _delay_cost(space, arrives, own.route_ready, own.route_price, own.latest_start, steep)
    for need in needs_of(tables, node):
        if is_needed(tables, need, prepare):
            ready, unit = nodes[nodes[need].ahead].end + prepare, slack[need]
            latest = unit.latest_begin + nodes[node].preparation
            cost += _delay_cost(space, ready, unit.line_ready, unit.line_price, latest, steep)
    return cost + aim.preparation * prepare


@inline
def _mark(space: Workspace, node: int) -> None:
    """A follower of what has changed. One beyond the window is saved, to be weighed at the end."""
    rank = space.plan.nodes[node].rank
    if rank >= space.windows[0].limit:
        save(space, space.plan.nodes[node].owner)
    else:
        space.to_time[np.uint32(rank) >> 6] |= 1 << (rank & 63)


@routine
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
        _mark(space, node.behind)
        _mark(space, task.after)
    for need in needs_of(tables, op):
        if nodes[need].end != nodes[need].start and nodes[need].behind >= tables.first_need:
            _mark(space, nodes[nodes[need].behind].owner)
    node.cost = operation_cost(tables, nodes, aim, op)
    return float(node.cost - cost)


@inline
def _shift(tables: Tables, space: Workspace, aim: Aim, op: int) -> float:
    """`_time_again` for a plain operation that has the same neighbours as before."""
    nodes = space.plan.nodes
    node = nodes[op]
    start = max(
        nodes[node.ahead].end + node.preparation, arrival(tables, nodes, op), node.not_before
    )
    if start == node.start:
        return 0.0
    save(space, op)
    node.start, node.end, cost = start, node.end + start - node.start, node.cost
    _mark(space, node.behind)
    _mark(space, tables.tasks[op].after)
    if tables.has_history or tables.is_uncertain:
        node.cost = operation_cost(tables, nodes, aim, op)
    return float(node.cost - cost)


@inline
def _likely_cost(tables: Tables, space: Workspace, op: int) -> float:
    """What the change in an operation's start will lead to, by its price and its slack."""
    nodes, slack = space.plan.nodes, space.slack[op]
    node = nodes[op]
    start = max(
        nodes[node.ahead].end + node.preparation, arrival(tables, nodes, op), node.not_before
    )
    if start <= node.start and not tables.tasks[op].plain:
        return 0.0
    overrun = max(0, start - max(slack.latest_start, node.start))
    steeper = _LIKELY_OVERRUN * (slack.overrun_price - slack.price)
    return float(slack.price * (start - node.start) + steeper * overrun)


@inline
def _outside_change(tables: Tables, space: Workspace, aim: Aim) -> float:
    nodes, window, change = space.plan.nodes, space.windows[0], 0.0
    for entry in range(window.saved):
        node = space.saved_numbers[entry]
        if nodes[node].rank >= window.limit and nodes[node].owner == node:
            cost = outside_cost(tables, space, aim, node)
            change += cost - nodes[node].cost
            nodes[node].cost = cost
    return change


@routine
def weigh_trial(tables: Tables, space: Workspace, aim: Aim, allowed: float) -> float:
    """Time what the trial has changed, and return the change in cost.

    At first it times only the operations that the move touched, and estimates the rest. If that is
    far more than is `allowed`, it returns the estimate, and the trial must be undone.
    """
    nodes, at_rank, window, to_time = (
        space.plan.nodes,
        space.plan.at_rank,
        space.windows[0],
        space.to_time,
    )
    first = window.limit
    for entry in range(window.saved):
        owner = nodes[space.saved_numbers[entry]].owner
        if nodes[owner].rank >= window.first:
            save(space, owner)
            _mark(space, owner)
            first = min(first, signed(nodes[owner].rank))
    words, change, likely = range(first >> 6, (window.limit >> 6) + 1), 0.0, 0.0
    for word in words:
        passed = 0
        while to_time[word] & ~passed:
            bit = lowest_bit(to_time[word] & ~passed)
            op = at_rank[64 * word + bit]
            if nodes[op].saved_in == window.trial:
                to_time[word] ^= 1 << bit
                change += _time_again(tables, space, aim, op)
            else:
                passed |= 1 << bit
                likely += _likely_cost(tables, space, op)
    change += _outside_change(tables, space, aim)
    if change + likely > allowed + _BENEFIT_OF_DOUBT * window.reach:
        for word in words:
            to_time[word] = 0
        return np.inf
    for word in words:
        while to_time[word]:
            op = at_rank[np.uint32(64 * word + lowest_bit(to_time[word]))]
            to_time[word] &= to_time[word] - 1
            if tables.tasks[op].plain:
                change += _shift(tables, space, aim, op)
            else:
                change += _time_again(tables, space, aim, op)
    return change + _outside_change(tables, space, aim)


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
