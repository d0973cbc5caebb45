"""When an operation can run on a machine: the one place that knows calendars and changeovers."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.compiler import inline
from shopwolf.solver.kernels.tables import Indices, Ints, Tables, Timetable, signed


class Machines(NamedTuple):
    """Where each machine stands while a plan is built from left to right."""

    free: Ints
    last_batch: Indices
    span: Indices


def new_machines(tables: Tables) -> Machines:
    """The arrays are padded so that those of two threads share no cache line."""
    size = len(tables.machine_free) + 16
    return Machines(np.zeros(size, np.int64), np.zeros(size, np.uint32), np.zeros(size, np.uint32))


@inline
def machines_of(tables: Tables, stage: int) -> range:
    return range(signed(tables.first_machine[stage]), signed(tables.first_machine[stage + 1]))


@inline
def reset_stage(tables: Tables, machines: Machines, stage: int) -> None:
    for machine in machines_of(tables, stage):
        machines.free[machine] = tables.machine_free[machine]
        machines.last_batch[machine] = len(tables.duration) + machine
        machines.span[machine] = tables.first_span[machine]


@inline
def arrival(tables: Tables, timetable: Timetable, stage: int, batch: int) -> int:
    """When the batch reaches the stage."""
    left: int = timetable.end[tables.came_from[stage, batch], batch]
    return left + int(tables.transport[stage])


@inline
def changeover(tables: Tables, machine: int, before: int, batch: int) -> int:
    if tables.family[before] == tables.family[batch]:
        return 0
    return int(tables.changeover[machine, tables.rule_class[before], tables.rule_class[batch]])


@inline
def work_through(spans: Ints, span: int, earliest: int, work: int) -> tuple[int, int, int]:
    """Start, end and last span of work that pauses while closed. `span` must not lie ahead."""
    while spans[span, 1] <= earliest:
        span += 1
    start = max(earliest, spans[span, 0])
    end = start + work
    while end > spans[span, 1]:
        end += spans[span + 1, 0] - spans[span, 1]
        span += 1
    return start, end, span


@inline
def next_slot(
    tables: Tables, machines: Machines, machine: int, batch: int, earliest: int
) -> tuple[int, int, int]:
    """Start, end and last span if the batch went next on the machine, from `earliest` on."""
    free, work = machines.free[machine], tables.duration[batch, machine]
    if tables.plain:
        start = max(free, earliest)
        return start, start + work, 0
    span = signed(machines.span[machine])
    setup = changeover(tables, machine, machines.last_batch[machine], batch)
    if setup:
        _, free, span = work_through(tables.spans, span, free, setup)
    return work_through(tables.spans, span, max(free, earliest), work)


@inline
def best_machine(
    tables: Tables, machines: Machines, stage: int, batch: int, earliest: int, thrift: int
) -> int:
    """The machine with the least end plus `thrift` quarters of the time it spends on the batch."""
    best, least = 0, 2**62
    for machine in machines_of(tables, stage):
        spent = tables.duration[batch, machine]
        if spent:
            _, end, _ = next_slot(tables, machines, machine, batch, earliest)
            if not tables.plain:
                spent += changeover(tables, machine, machines.last_batch[machine], batch)
            cost = 4 * end + thrift * spent
            best = machine if cost < least else best
            least = min(least, cost)
    return best


@inline
def append(
    tables: Tables,
    machines: Machines,
    timetable: Timetable,
    stage: int,
    batch: int,
    machine: int,
    earliest: int,
) -> None:
    """Run the batch next on the machine."""
    start, end, span = next_slot(tables, machines, machine, batch, earliest)
    machines.free[machine] = end
    if not tables.plain:
        machines.last_batch[machine] = batch
        machines.span[machine] = span
    timetable.machine[stage, batch] = machine
    timetable.start[stage, batch] = start
    timetable.end[stage + 1, batch] = end
