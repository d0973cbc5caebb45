"""Fits whole batches into a plan: into its idle time, or pushing other work on."""

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, signed
from shopwolf.solver.kernels.compiling.compiler import inline, kernel
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.local_search.costs import Aim
from shopwolf.solver.kernels.local_search.placing import Manner, fit
from shopwolf.solver.kernels.local_search.slack import look_back, look_back_in_place
from shopwolf.solver.kernels.local_search.trial import (
    Workspace,
    begin_trial,
    rank_by_time,
    undo,
    weigh_trial,
)
from shopwolf.solver.kernels.plan import LAST, needs_of
from shopwolf.solver.kernels.tables import Tables

# Operations that may be looked at for each batch, to keep ranks and slack fresh.
_REFRESH = 2_000
_PUSHING_GAPS = 4


@inline
def _has_moved_others(tables: Tables, space: Workspace, op: int) -> bool:
    nodes = space.plan.nodes
    for entry in range(space.windows[0].saved):
        node, old = space.saved_numbers[entry], space.saved_nodes[entry]
        if node < tables.operations and node != op and nodes[node].start != old.start:
            return True
    return False


@inline
def _insert(tables: Tables, space: Workspace, op: int, manner: Manner, aim: Aim) -> bool:
    """A gap can look large enough and not be, as the next set-up may then need a busy crew."""
    nodes, slack, first_rank = space.plan.nodes, space.slack, 0
    while True:
        begin_trial(space)
        if not fit(tables, space, op, 0, first_rank, manner):
            return False
        weigh_trial(tables, space, aim, np.inf)
        if not _has_moved_others(tables, space, op):
            break
        first_rank = nodes[op].rank + 1
        undo(tables, space)
    nodes[op].not_before = slack[op].latest_start = nodes[op].start
    slack[op].latest_begin = nodes[op].start - nodes[op].preparation
    for need in needs_of(tables, op):
        slack[need].latest_begin = slack[op].latest_begin
    return True


@kernel
def insert_batches(
    tables: Tables, space: Workspace, firsts: Indices, thrift: float, aim: Aim
) -> bool:
    """Place batch after batch, each from one of `firsts` on. Returns whether all found a place.

    Every operation in the plan must be held where it is by `not_before`.
    """
    tables, space, aim = by_reference(tables), by_reference(space), by_reference(aim)
    window, manner = space.windows[0], Manner(np.inf, thrift, False, LAST)
    window.first, window.limit = 0, len(space.plan.at_rank)
    window.reach = 1.0
    for index in range(len(firsts)):
        if index < 8 or index % (1 + tables.operations // _REFRESH) == 0:
            rank_by_time(tables, space)
            look_back_in_place(tables, space.plan, space.slack)
        op = signed(firsts[index])
        while op < tables.operations:
            if not _insert(tables, space, op, manner, aim):
                return False
            op = signed(tables.tasks[op].after)
    rank_by_time(tables, space)
    return True


@kernel
def push_in(
    tables: Tables, space: Workspace, firsts: Indices, lead: float, push: float, aim: Aim
) -> bool:
    """Place batches where they push others least beyond their slack, and start in time for their
    due dates: `lead` times their work before."""
    tables, space, aim = by_reference(tables), by_reference(space), by_reference(aim)
    window, manner = space.windows[0], Manner(push, 1.0, False, _PUSHING_GAPS)
    window.first, window.limit, window.reach = 0, len(space.plan.at_rank), 1.0
    for first in firsts:
        rank_by_time(tables, space)
        look_back(tables, space.plan, space.slack, aim, 1.0, 0, window.limit, LAST)
        op, task = signed(first), tables.tasks[first]
        earliest = min(tables.orders[task.order].due, tables.horizon) - signed(
            lead * task.remaining
        )
        while op < tables.operations:
            begin_trial(space)
            if not fit(tables, space, op, earliest, 0, manner):
                return False
            weigh_trial(tables, space, aim, np.inf)
            op = signed(tables.tasks[op].after)
    return True
