"""What every move is made of: lifting operations out of the plan, and putting them back."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.local_search.trial import Workspace, is_inside, save
from shopwolf.solver.kernels.plan import EMPTY, LAST, SPACING, head_of, link, needs_of, options_of
from shopwolf.solver.kernels.tables import NEW, Tables
from shopwolf.solver.kernels.timing import arrival, is_needed, preparation, times_from


class Manner(NamedTuple):
    """How an operation chooses its place. Weights are in seconds of its own end."""

    push: float  # of a second by which it delays work beyond its slack; infinite to delay none
    thrift: float  # of a second of machine time
    loyal: bool  # it starts no earlier than in the previous plan, and prefers the same machine
    gaps: int  # how many it tries on each machine


@inline
def ahead_at(tables: Tables, space: Workspace, line: int, rank: int) -> int:
    """The last node on the line that ranks before `rank`."""
    nodes, node = space.plan.nodes, signed(space.near[line])
    if nodes[node].line != line or nodes[node].rank == LAST:
        node = head_of(tables, line)
    while nodes[node].rank >= rank:
        node = signed(nodes[node].ahead)
    while nodes[nodes[node].behind].rank < rank:
        node = signed(nodes[node].behind)
    space.near[line] = node
    return node


@routine
def rank_at(space: Workspace, instant: int) -> int:
    """A rank among the work that begins about then."""
    low, length = 0, space.windows[0].count
    while length > 0:
        half = length // 2
        is_later = space.begins[space.in_order[low + half]] <= instant
        low += (half + 1) * is_later
        length = length - half - 1 if is_later else half
    window = space.windows[0]
    return signed(min(window.first + SPACING * low, window.limit - 1))


@inline
def _unlink(space: Workspace, node: int) -> None:
    nodes = space.plan.nodes
    ahead, behind = nodes[node].ahead, nodes[node].behind
    for changed in (node, signed(ahead), signed(behind)):
        save(space, changed)
    nodes[ahead].behind, nodes[behind].ahead = behind, ahead
    space.near[nodes[node].line] = ahead
    nodes[node].rank = LAST


@routine
def lift(tables: Tables, space: Workspace, op: int) -> None:
    """Take an operation out, unless it is out."""
    if is_inside(space, op):
        space.plan.at_rank[space.plan.nodes[op].rank] = EMPTY
        _unlink(space, op)
        for need in needs_of(tables, op):
            _unlink(space, need)


@inline
def _vacate(tables: Tables, space: Workspace, rank: int) -> bool:
    """Move what has this rank, and all that follows it closely, up by one."""
    nodes, at_rank, hole = space.plan.nodes, space.plan.at_rank, rank
    while hole < space.windows[0].limit and at_rank[hole] != EMPTY:
        hole += 1
    if hole >= space.windows[0].limit:
        return False
    for target in range(hole, rank, -1):
        op = at_rank[target] = at_rank[target - 1]
        save(space, op)
        nodes[op].rank = target
        for need in needs_of(tables, op):
            save(space, need)
            nodes[need].rank = target
    return True


@routine
def _best_unit(tables: Tables, space: Workspace, need: int, rank: int, begin: int, end: int) -> int:
    """The node to follow, on the unit that is most nearly free from `begin` to `end`."""
    nodes, units = space.plan.nodes, tables.needs[need - tables.first_need]
    best, least = 0, 2**62
    for unit in range(signed(units.first_unit), signed(units.last_unit)):
        ahead = ahead_at(tables, space, unit, rank)
        wait = max(0, nodes[ahead].end - begin)
        clash = wait + max(0, end + wait - space.slack[nodes[ahead].behind].latest_begin)
        if clash < least:
            best, least = ahead, clash
    return best


@inline
def _unit_for(
    tables: Tables, space: Workspace, need: int, rank: int, start: int, prepare: int, work: int
) -> int:
    end = start + work * tables.needs[need - tables.first_need].for_run
    return _best_unit(tables, space, need, rank, start - prepare, end)


@inline
def _link(space: Workspace, node: int, ahead: int, rank: int) -> None:
    nodes = space.plan.nodes
    for changed in (node, ahead, signed(nodes[ahead].behind)):
        save(space, changed)
    link(nodes, node, ahead)
    nodes[node].rank = rank


@routine
def put(tables: Tables, space: Workspace, op: int, option: int, rank: int) -> bool:
    """Put a lifted operation in, at that rank or right after its batch's previous operation.

    It gets rough times. Its batch's later operations may now rank before it: see `follow_up`.
    """
    nodes, task, chosen = space.plan.nodes, tables.tasks[op], tables.options[option]
    rank = max(rank, nodes[task.before].rank + 1, space.windows[0].first)
    if not _vacate(tables, space, rank):
        return False
    ahead = ahead_at(tables, space, chosen.machine, rank)
    _link(space, op, ahead, rank)
    save(space, task.after)
    space.plan.at_rank[rank], nodes[op].option = op, option
    prepare = preparation(tables, chosen.machine, ahead, op)
    start = max(nodes[ahead].end + prepare, arrival(tables, nodes, op), nodes[op].not_before)
    nodes[op].start, nodes[op].end = start, start + chosen.work
    for need in needs_of(tables, op):
        _link(space, need, _unit_for(tables, space, need, rank, start, prepare, chosen.work), rank)
    return True


@inline
def _try_place(
    tables: Tables, space: Workspace, op: int, option: int, rank: int, arrives: int
) -> tuple[int, int, int, int]:
    """At this rank: its end, the machine time that it adds, by how much it would push work beyond
    its slack, and the rank behind the first such work, or else behind the machine's next."""
    nodes, slack, chosen = space.plan.nodes, space.slack, tables.options[option]
    ahead = ahead_at(tables, space, chosen.machine, rank)
    behind, free = nodes[ahead].behind, nodes[ahead].end
    prepare = preparation(tables, chosen.machine, ahead, op)
    start = max(free + prepare, arrives)
    end, added = start + chosen.work, prepare + chosen.work
    pushed, later = 0, signed(nodes[behind].rank)
    if not tables.tasks[op].plain:
        for need in needs_of(tables, op):
            if is_needed(tables, need, prepare):
                unit = _unit_for(tables, space, need, rank, start, prepare, chosen.work)
                nodes[need].option = unit
                free = max(free, nodes[unit].end)
        prepared, _, end = times_from(tables, op, option, free, prepare, arrives)
        for need in needs_of(tables, op):
            if is_needed(tables, need, prepare):
                follower = nodes[nodes[need].option].behind
                until = end if tables.needs[need - tables.first_need].for_run else prepared
                if until > slack[follower].latest_begin:
                    pushed = max(pushed, until - slack[follower].latest_begin)
                    later = min(later, nodes[follower].rank)
    if behind < tables.operations:
        following = preparation(tables, chosen.machine, op, behind)
        added += following - preparation(tables, chosen.machine, ahead, behind)
        pushed = max(pushed, end + following - slack[behind].latest_start)
    return end, added, pushed, later + 1


@routine
def fit(
    tables: Tables, space: Workspace, op: int, earliest: int, first_rank: int, manner: Manner
) -> bool:
    """Put a lifted operation into the best gap from about `earliest` and from that rank on."""
    nodes, task = space.plan.nodes, tables.tasks[op]
    loyal = manner.loyal and task.old_start != NEW
    save(space, op)
    nodes[op].not_before = task.held_until if loyal else 0
    arrives = max(arrival(tables, nodes, op), earliest, nodes[op].not_before)
    first_rank = max(first_rank, nodes[task.before].rank + 1, rank_at(space, arrives - task.setup))
    least, best, best_rank = np.inf, -1, 0
    for option in options_of(tables, op):
        rank, chosen = first_rank, tables.options[option]
        away = tables.move_cost * (loyal and chosen.machine != task.old_machine)
        for _ in range(manner.gaps):
            end, added, pushed, later = _try_place(tables, space, op, option, rank, arrives)
            cost = end + manner.thrift * added + away + (manner.push * pushed if pushed else 0.0)
            if cost < least:
                least, best, best_rank = cost, option, rank
            if later >= space.windows[0].limit or end + away >= least:
                break
            rank = later
    return best >= 0 and put(tables, space, op, best, best_rank)


@routine
def follow_up(tables: Tables, space: Workspace, op: int, whole: bool, manner: Manner) -> bool:
    """Fit in again those of the batch's later operations that must follow it, or all of them."""
    nodes = space.plan.nodes
    while tables.tasks[op].after < tables.operations:
        after = signed(tables.tasks[op].after)
        if nodes[after].rank > nodes[op].rank and not (whole and is_inside(space, after)):
            return True
        lift(tables, space, after)
        if not fit(tables, space, after, 0, 0, manner):
            return False
        op = after
    return True


@routine
def bring(
    tables: Tables, space: Workspace, op: int, option: int, rank: int, whole: bool, manner: Manner
) -> bool:
    """Move an operation to a rank, and with it as much of its batch as would be in the way."""
    nodes, tasks = space.plan.nodes, tables.tasks
    lift(tables, space, op)
    ahead = ahead_at(tables, space, tables.options[option].machine, rank)
    position = min(max(rank - space.windows[0].first, 0) // SPACING, space.windows[0].count - 1)
    wanted = instant = max(nodes[ahead].end, space.begins[space.in_order[position]])
    first = op
    while is_inside(space, tasks[first].before) and nodes[tasks[first].before].rank >= rank:
        first = signed(tasks[first].before)
        lift(tables, space, first)
        instant -= tables.options[nodes[first].option].work + nodes[first].preparation
    pushing = Manner(manner.push, manner.thrift, False, 1)
    while first != op:
        if not fit(tables, space, first, instant, 0, pushing):
            return False
        first, instant = signed(tasks[first].after), 0
    nodes[op].not_before = tasks[op].held_until if wanted >= tasks[op].held_until else 0
    return put(tables, space, op, option, rank) and follow_up(tables, space, op, whole, manner)
