"""The list decoder, which turns an order of batches into a plan, and the search over orders."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.compiler import inline, kernel, routine
from shopwolf.solver.kernels.rng import Rng, allowance, below, near, uniform
from shopwolf.solver.kernels.score import score, weigh
from shopwolf.solver.kernels.tables import (
    NEVER,
    Floats,
    Indices,
    Ints,
    Tables,
    Timetable,
    cloned,
    move_entry,
    sort_by,
)
from shopwolf.solver.kernels.timing import (
    Machines,
    append,
    arrival,
    best_machine,
    machines_of,
    new_machines,
    reset_stage,
)

# A wolf is a row of genes: these two, then the batches in order.
BY_RANK = 0  # 1: of the waiting batches, the first in the order goes next; 0: the first to come
THRIFT = 1  # see `best_machine`
HABITS = 2

CURRENT, TRIAL, BEST = range(3)


class Dispatcher(NamedTuple):
    """Scratch space for decoding, and the three wolves of a walk."""

    wolves: Indices
    machines: Machines
    timetable: Timetable
    queue: Indices
    waiting: Indices
    rank: Ints
    arrives: Ints


def new_dispatcher(tables: Tables, blank: Timetable) -> Dispatcher:
    count = len(tables.duration)
    wolves = np.zeros((3, HABITS + count), np.uint32)
    queue, waiting = np.zeros((2, count), np.uint32)
    rank, arrives = np.zeros((2, count), np.int64)
    timetable = cloned(blank)
    return Dispatcher(wolves, new_machines(tables), timetable, queue, waiting, rank, arrives)


@inline
def _first_free(tables: Tables, machines: Machines, stage: int) -> int:
    first = NEVER
    for machine in machines_of(tables, stage):
        first = min(first, machines.free[machine])
    return first


@inline
def _admit(scratch: Dispatcher, batch: int, length: int) -> None:
    """Put a batch among the waiting ones, which are kept with the most urgent last."""
    while length > 0 and scratch.rank[scratch.waiting[length - 1]] < scratch.rank[batch]:
        scratch.waiting[length] = scratch.waiting[length - 1]
        length -= 1
    scratch.waiting[length] = batch


@inline
def _run_stage(tables: Tables, scratch: Dispatcher, stage: int, by_rank: bool, thrift: int) -> None:
    queue, machines, count = scratch.queue, scratch.machines, len(scratch.queue)
    position = waiting = 0
    while position < count or waiting:
        if by_rank:
            clock = _first_free(tables, machines, stage)
            while position < count and (not waiting or scratch.arrives[queue[position]] <= clock):
                if tables.is_open[stage, queue[position]]:
                    _admit(scratch, queue[position], waiting)
                    waiting += 1
                position += 1
            if not waiting:
                return
            waiting -= 1
            batch = scratch.waiting[waiting]
        else:
            batch = queue[position]
            position += 1
        if tables.is_open[stage, batch]:
            earliest = scratch.arrives[batch]
            machine = best_machine(tables, machines, stage, batch, earliest, thrift)
            append(tables, machines, scratch.timetable, stage, batch, machine, earliest)


@routine
def decode(tables: Tables, scratch: Dispatcher, wolf: Indices) -> None:
    """Plan stage after stage into `scratch.timetable`. The first follows the order as it is."""
    count = len(scratch.queue)
    for position in range(count):
        scratch.queue[position] = wolf[HABITS + position]
        scratch.rank[wolf[HABITS + position]] = position
    for stage in range(len(tables.transport)):
        reset_stage(tables, scratch.machines, stage)
        for batch in range(count):
            scratch.arrives[batch] = arrival(tables, scratch.timetable, stage, batch)
        if stage:
            sort_by(scratch.queue, count, scratch.arrives)
        _run_stage(tables, scratch, stage, stage > 0 and wolf[BY_RANK] == 1, wolf[THRIFT])


@kernel
def follow_sequences(
    tables: Tables, machines: Machines, timetable: Timetable, sequences: Indices
) -> None:
    """Plan each stage in a given sequence, every batch on the machine that ends it first."""
    for stage in range(len(sequences)):
        reset_stage(tables, machines, stage)
        for batch in sequences[stage]:
            earliest = arrival(tables, timetable, stage, batch)
            machine = best_machine(tables, machines, stage, batch, earliest, 0)
            append(tables, machines, timetable, stage, batch, machine, earliest)


@inline
def _gather_order(tables: Tables, order: Indices, origin: int, target: int) -> None:
    """Bring all batches of one customer order to a position."""
    chosen = tables.order_of[order[origin]]
    for position in range(target - 1, -1, -1):
        if tables.order_of[order[position]] == chosen:
            move_entry(order, position, target)
    for position in range(target + 1, len(order)):
        if tables.order_of[order[position]] == chosen:
            move_entry(order, position, target)


@inline
def _mutate(tables: Tables, wolf: Indices, rng: Rng) -> None:
    order = wolf[HABITS:]
    origin = below(rng, len(order))
    target = near(rng, origin, len(order), len(order) if uniform(rng) < 0.4 else 8)
    draw = uniform(rng)
    if draw < 0.005:
        wolf[BY_RANK] = 1 - wolf[BY_RANK]
    elif draw < 0.015:
        wolf[THRIFT] = below(rng, 13)
    elif draw < 0.45:
        order[origin], order[target] = order[target], order[origin]
    elif draw < 0.85 or len(order) <= len(tables.due):
        move_entry(order, origin, target)
    else:
        _gather_order(tables, order, origin, target)


@inline
def _copy_wolf(wolves: Indices, source: int, target: int) -> None:
    for gene in range(wolves.shape[1]):
        wolves[target, gene] = wolves[source, gene]


@kernel
def anneal_order(
    tables: Tables,
    scratch: Dispatcher,
    archive: Archive,
    aim: Floats,
    temperature: float,
    evaluations: int,
    rng: Rng,
) -> float:
    """Walk on from the CURRENT wolf. Leaves the best one met in BEST, and returns its cost."""
    wolves = scratch.wolves
    cost = least = np.inf
    for evaluation in range(evaluations):
        _copy_wolf(wolves, CURRENT, TRIAL)
        if evaluation:
            _mutate(tables, wolves[TRIAL], rng)
        decode(tables, scratch, wolves[TRIAL])
        measured = score(tables, scratch.timetable)
        trial = weigh(aim, measured)
        if trial <= cost + allowance(rng, temperature):
            _copy_wolf(wolves, TRIAL, CURRENT)
            offer(archive, scratch.timetable, measured)
            cost = trial
            if trial < least:
                _copy_wolf(wolves, TRIAL, BEST)
                least = trial
    return least
