"""Anneals the order of batches for the makespan of a flow with any machines.

The first stage runs them in that order, and later ones first come, first served.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints, move_entry, sort_by
from shopwolf.solver.kernels.compiling.compiler import inline, kernel
from shopwolf.solver.kernels.flow import Flow, Timetable, arrival, machines_of
from shopwolf.solver.kernels.rng import Rng, allowance, below, near, uniform

CURRENT, TRIAL = range(2)
_FIRST_THRIFT = 4


class BatchOrder(NamedTuple):
    orders: Indices  # [CURRENT or TRIAL, position]
    thrift: Ints  # [CURRENT or TRIAL]: see `_run`
    timetable: Timetable
    free: Ints  # [machine]
    queue: Indices
    arrives: Ints  # [batch]


def new_batch_order(flow: Flow, timetable: Timetable, order: Indices) -> BatchOrder:
    orders, thrift = np.array([order, order], np.uint32), np.full(2, _FIRST_THRIFT, np.int64)
    free, arrives = flow.machine_free.copy(), np.zeros(len(order), np.int64)
    return BatchOrder(orders, thrift, timetable, free, orders[0].copy(), arrives)


@inline
def _run(flow: Flow, search: BatchOrder, stage: int, batches: Indices, thrift: int) -> int:
    """Each batch takes the machine with the least end plus `thrift` quarters of its time there."""
    timetable, free, last_end = search.timetable, search.free, 0
    for machine in machines_of(flow, stage):
        free[machine] = flow.machine_free[machine]
    for batch in batches:
        if flow.is_open[stage, batch]:
            arrives, best, least = arrival(flow, timetable, stage, batch), 0, 2**62
            for machine in machines_of(flow, stage):
                work = flow.duration[batch, machine]
                cost = 4 * max(arrives, free[machine]) + (4 + thrift) * work if work else 2**62
                best = machine if cost < least else best
                least = min(least, cost)
            start = timetable.start[stage, batch] = max(arrives, free[best])
            free[best] = timetable.end[stage + 1, batch] = start + flow.duration[batch, best]
            timetable.machine[stage, batch] = best
            last_end = max(last_end, free[best])
    return last_end


@kernel
def follow_sequences(flow: Flow, search: BatchOrder, sequences: Indices) -> None:
    """Plan each stage in a given sequence, every batch on the machine that ends it first."""
    for stage in range(len(sequences)):
        _run(flow, search, stage, sequences[stage], 0)


@inline
def _decode(flow: Flow, search: BatchOrder, row: int) -> int:
    count, makespan = len(search.queue), 0
    for position in range(count):
        search.queue[position] = search.orders[row, position]
    for stage in range(len(flow.transport)):
        for batch in range(count if stage else 0):
            search.arrives[batch] = arrival(flow, search.timetable, stage, batch)
        sort_by(search.queue, count if stage else 0, search.arrives)
        makespan = max(makespan, _run(flow, search, stage, search.queue, search.thrift[row]))
    return makespan


@inline
def _mutate(search: BatchOrder, rng: Rng) -> None:
    order, draw = search.orders[TRIAL], uniform(rng)
    origin = below(rng, len(order))
    target = near(rng, origin, len(order), len(order) if uniform(rng) < 0.4 else 8)
    if draw < 0.01:
        search.thrift[TRIAL] = below(rng, 13)
    elif draw < 0.45:
        order[origin], order[target] = order[target], order[origin]
    else:
        move_entry(order, origin, target)


@inline
def _copy(search: BatchOrder, source: int, target: int) -> None:
    search.thrift[target] = search.thrift[source]
    for position in range(len(search.queue)):
        search.orders[target, position] = search.orders[source, position]


@kernel
def anneal_order(flow: Flow, search: BatchOrder, temperature: float, steps: int, rng: Rng) -> None:
    """Walk on from the CURRENT order, and leave its plan in `timetable`."""
    cost = 2**62
    for step in range(steps + 2):
        _copy(search, CURRENT, TRIAL)
        if 0 < step <= steps:
            _mutate(search, rng)
        trial = _decode(flow, search, TRIAL)
        if trial <= cost + allowance(rng, temperature):
            _copy(search, TRIAL, CURRENT)
            cost = trial
