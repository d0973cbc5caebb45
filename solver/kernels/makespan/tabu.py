"""Tabu search for the makespan, on routes of any shape.

Each step moves one operation of a longest path, to the place that leaves the shortest path through
it: on another machine, or to an end of its block on its own. For some steps it may then not return
to the machine that it left, nor pass again what it has just passed.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints, Records, signed
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.plan import copy_nodes, head_of, link, options_of, rank_of
from shopwolf.solver.kernels.rng import Rng, below
from shopwolf.solver.kernels.tables import Tables

_STEP, _LEAST, _LAST_GAIN = range(3)
_BANS = 2**15
_SHORTEST_BAN, _BAN_SPREAD, _PATIENCE = 4, 10, 20_000  # steps
_EXTRA_WORK = 0.25  # what a second more on a slower machine costs beyond the path's length


class Tabu(NamedTuple):
    nodes: Records
    best: Records  # the shortest plan met
    counters: Ints  # [_STEP and so on]
    tail: Ints  # [node]: the longest path from its start
    in_order: Indices  # operations, each after all that it waits for
    waits_for: Indices  # [node]
    path: Indices  # a longest one, from its end
    banned_until: Ints  # [hash of two nodes]: the first may not come before the second, or onto it


class Move(NamedTuple):
    cost: int
    op: int
    option: int
    ahead: int


def new_tabu(tables: Tables, nodes: Records) -> Tabu:
    nodes = nodes.copy()
    in_order, waits_for, path = np.zeros((3, len(nodes)), np.uint32)
    counters, tail = np.array([0, NEVER, 0], np.int64), np.zeros(len(nodes), np.int64)
    bans = np.zeros(_BANS, np.int64)
    return Tabu(nodes, nodes.copy(), counters, tail, in_order, waits_for, path, bans)


@inline
def _ban(one: int, other: int) -> int:
    return (one * 359 + other) & (_BANS - 1)


@inline
def _work(tables: Tables, tabu: Tabu, op: int) -> int:
    return signed(tables.options[tabu.nodes[op].option].work)


@inline
def _arrival(tables: Tables, tabu: Tabu, op: int) -> int:
    task = tables.tasks[op]
    return signed(max(task.ready, tabu.nodes[task.before].end + task.wall_lag))


@inline
def _onward(tables: Tables, tabu: Tabu, op: int) -> int:
    """The longest path from its end along its batch."""
    after = tables.tasks[op].after
    return (
        signed(tabu.tail[after] + tables.tasks[after].wall_lag) if after < tables.operations else 0
    )


@routine
def _time(tables: Tables, tabu: Tabu) -> int:
    """Work out starts and tails. Returns the operation that ends last."""
    nodes, count, known, last = tabu.nodes, tables.operations, 0, 0
    for op in range(count):
        waits = signed(tables.tasks[op].before < count) + signed(nodes[op].ahead < count)
        tabu.waits_for[op], tabu.in_order[known] = waits, op
        known += waits == 0
    for position in range(count):
        op = signed(tabu.in_order[position])
        node = nodes[op]
        node.start = max(_arrival(tables, tabu, op), nodes[node.ahead].end)
        node.end, node.rank = node.start + _work(tables, tabu, op), rank_of(position)
        last = op if position == 0 or node.end > nodes[last].end else last
        for follower in (node.behind, tables.tasks[op].after):
            tabu.waits_for[follower] -= np.uint32(1)
            tabu.in_order[known] = follower
            known += (tabu.waits_for[follower] == 0) & (follower < count)
    for position in range(count - 1, -1, -1):
        op = signed(tabu.in_order[position])
        onward = max(_onward(tables, tabu, op), tabu.tail[nodes[op].behind])
        tabu.tail[op] = onward + _work(tables, tabu, op)
    return last


@inline
def _longest_path(tables: Tables, tabu: Tabu, op: int, rng: Rng) -> int:
    nodes, length = tabu.nodes, 0
    while op < tables.operations:
        tabu.path[length] = op
        length += 1
        task, start = tables.tasks[op], nodes[op].start
        by_route = nodes[task.before].end + task.wall_lag == start
        by_line = nodes[nodes[op].ahead].end == start
        if by_line and not (by_route and below(rng, 2)):
            op = signed(nodes[op].ahead)
        else:
            op = signed(task.before) if by_route else tables.operations
    return length


@inline
def _may_follow(tables: Tables, tabu: Tabu, op: int, other: int) -> bool:
    """Whether it is certain that `other` does not wait for the next operation of op's batch."""
    after, nodes = tables.tasks[op].after, tabu.nodes
    if after >= tables.operations or other >= tables.operations:
        return True
    longer = tabu.tail[other] > tabu.tail[after] - _work(tables, tabu, after)
    return bool(other != after and (nodes[other].start < nodes[after].end or longer))


@inline
def _may_precede(tables: Tables, tabu: Tabu, op: int, other: int) -> bool:
    before, nodes = tables.tasks[op].before, tabu.nodes
    if before >= tables.operations or other >= tables.operations:
        return True
    shorter = tabu.tail[other] - _work(tables, tabu, other) < tabu.tail[before]
    return bool(other != before and (nodes[other].end > nodes[before].start or shorter))


@inline
def _better(tabu: Tabu, best: Move, move: Move, is_banned: bool, rng: Rng) -> Move:
    """Ties are broken at random. A banned move counts only if it promises the best plan yet."""
    if 64 * move.cost > best.cost or (is_banned and move.cost >= tabu.counters[_LEAST]):
        return best
    cost = 64 * move.cost + below(rng, 64)
    return Move(cost, move.op, move.option, move.ahead) if cost < best.cost else best


@inline
def _to_other_machines(tables: Tables, tabu: Tabu, op: int, best: Move, rng: Rng) -> Move:
    nodes, arrives, onward = tabu.nodes, _arrival(tables, tabu, op), _onward(tables, tabu, op)
    for option in options_of(tables, op):
        machine, work = tables.options[option].machine, tables.options[option].work
        if machine == nodes[op].line or 64 * (arrives + work + onward) > best.cost:
            continue
        ahead = head_of(tables, machine)
        is_banned = tabu.banned_until[_ban(op, ahead)] > tabu.counters[_STEP]
        extra = signed((work - _work(tables, tabu, op)) * _EXTRA_WORK)
        while _may_follow(tables, tabu, op, ahead):
            behind = signed(nodes[ahead].behind)
            cost = max(arrives, nodes[ahead].end) + work + max(onward, tabu.tail[behind]) + extra
            if 64 * cost <= best.cost and _may_precede(tables, tabu, op, behind):
                best = _better(tabu, best, Move(cost, op, option, ahead), is_banned, rng)
            if behind >= tables.operations:
                break
            ahead = behind
    return best


@inline
def _within_block(
    tables: Tables, tabu: Tabu, place: int, length: int, best: Move, rng: Rng
) -> Move:
    """Past the others of its block: to either end of it, or from an end to anywhere in it."""
    nodes, path, step = tabu.nodes, tabu.path, tabu.counters[_STEP]
    op = signed(path[place])
    option, work = signed(nodes[op].option), _work(tables, tabu, op)
    last = first = place
    while last > 0 and nodes[path[last - 1]].ahead == path[last]:
        last -= 1
    while first + 1 < length and nodes[path[first]].ahead == path[first + 1]:
        first += 1
    # What it passes closes up; `longest` is the longest path that leaves those by their routes.
    free, longest, is_banned = nodes[nodes[op].ahead].end, 0, False
    for index in range(place - 1, last - 1, -1):
        other = signed(path[index])
        if not _may_follow(tables, tabu, op, other):
            break
        free = max(free, _arrival(tables, tabu, other)) + _work(tables, tabu, other)
        longest = max(longest, free + _onward(tables, tabu, other))
        is_banned |= tabu.banned_until[_ban(other, op)] > step
        if index == last or place == first:
            onward = max(_onward(tables, tabu, op), tabu.tail[nodes[other].behind])
            cost = max(longest, max(free, _arrival(tables, tabu, op)) + work + onward)
            best = _better(tabu, best, Move(cost, op, option, other), is_banned, rng)
    tail, longest, is_banned = tabu.tail[nodes[op].behind], 0, False
    for index in range(place + 1, first + 1):
        other = signed(path[index])
        if not _may_precede(tables, tabu, op, other):
            break
        tail = max(tail, _onward(tables, tabu, other)) + _work(tables, tabu, other)
        longest = max(longest, _arrival(tables, tabu, other) + tail)
        is_banned |= tabu.banned_until[_ban(op, other)] > step
        if index == first or place == last:
            ahead = signed(nodes[other].ahead)
            start = max(nodes[ahead].end, _arrival(tables, tabu, op))
            cost = max(longest, start + work + max(tail, _onward(tables, tabu, op)))
            best = _better(tabu, best, Move(cost, op, option, ahead), is_banned, rng)
    return best


@inline
def _make(tables: Tables, tabu: Tabu, move: Move, until: int) -> None:
    nodes, op, ahead = tabu.nodes, move.op, move.ahead
    node = nodes[op]
    if nodes[ahead].line != node.line:
        tabu.banned_until[_ban(op, head_of(tables, node.line))] = until
    elif nodes[ahead].rank > node.rank:
        while ahead != op:
            tabu.banned_until[_ban(op, ahead)], ahead = until, signed(nodes[ahead].ahead)
    else:
        while nodes[ahead].behind != op:
            ahead = signed(nodes[ahead].behind)
            tabu.banned_until[_ban(ahead, op)] = until
    nodes[node.ahead].behind, nodes[node.behind].ahead = node.behind, node.ahead
    node.option = move.option
    link(nodes, op, move.ahead)


@kernel
def search_tabu(tables: Tables, tabu: Tabu, steps: int, rng: Rng) -> None:
    """After long without a gain, it goes back to the best plan."""
    tables, tabu = by_reference(tables), by_reference(tabu)
    counters = tabu.counters
    for _ in range(steps):
        counters[_STEP] += 1
        if counters[_STEP] - counters[_LAST_GAIN] > _PATIENCE:
            copy_nodes(tabu.best, tabu.nodes)
            counters[_LAST_GAIN] = counters[_STEP]
        last = _time(tables, tabu)
        if tabu.nodes[last].end <= counters[_LEAST]:
            if tabu.nodes[last].end < counters[_LEAST]:
                counters[_LEAST], counters[_LAST_GAIN] = tabu.nodes[last].end, counters[_STEP]
            copy_nodes(tabu.nodes, tabu.best)
        length, best = _longest_path(tables, tabu, last, rng), Move(128 * NEVER, -1, -1, -1)
        for place in range(length):
            best = _within_block(tables, tabu, place, length, best, rng)
            best = _to_other_machines(tables, tabu, tabu.path[place], best, rng)
        if best.op >= 0:
            _make(tables, tabu, best, counters[_STEP] + _SHORTEST_BAN + below(rng, _BAN_SPREAD))
