"""Fits batches into a plan's idle time, or pushes them in where there is nearly enough."""

from typing import NamedTuple

from shopwolf.solver.kernels.chain import Chain, position_of
from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.tables import NEW, Indices, Tables, move_entry, signed
from shopwolf.solver.kernels.timing import (
    Machines,
    arrival,
    changeover,
    next_slot,
    reset_stage,
    work_through,
)


class Manner(NamedTuple):
    """How batches are fitted in."""

    push: float  # by how many of its own durations the first batch may delay the next operation
    thrift: int  # see `best_machine`
    loyal: bool  # batches after the first aim for their places in the previous plan
    not_before: int  # for the first batch


@inline
def _is_ready_for(
    tables: Tables, machine: int, batch: int, end: int, span: int, following: int, latest: int
) -> bool:
    """Whether the machine can run `batch` until `end` and begin `following` by `latest`."""
    if end <= latest and not tables.plain:
        setup = changeover(tables, machine, batch, following)
        if setup:
            _, end, _ = work_through(tables.spans, span, end, setup)
    return end <= latest


@routine
def _fit(
    tables: Tables,
    chain: Chain,
    machines: Machines,
    stage: int,
    batch: int,
    push: float,
    thrift: int,
    home: int,
) -> None:
    """Put one operation into the best gap. Any machine but `home`, if it has one, costs extra."""
    timetable, sequence, length = chain.timetable, chain.sequence[stage], chain.length[stage]
    earliest = max(arrival(tables, timetable, stage, batch), chain.not_before[stage, batch])
    first, count = signed(tables.first_machine[stage]), signed(tables.first_machine[stage + 1])
    count -= first
    reset_stage(tables, machines, stage)
    least, place = 2**62, length
    # The gap before each operation, then the time after each machine's last.
    for position in range(length + count):
        inner = position < length
        following = sequence[min(position, len(sequence) - 1)]
        machine = (
            signed(timetable.machine[stage, following]) if inner else first + position - length
        )
        work = tables.duration[batch, machine]
        latest = timetable.start[stage, following] + int(push * work)
        if work and (not inner or latest >= max(earliest, machines.free[machine]) + work):
            start, end, span = next_slot(tables, machines, machine, batch, earliest)
            cost = 4 * end + thrift * work
            if home != NEW and machine != home:
                cost += int(4 * tables.move_cost)
            if cost < least and (
                not inner or _is_ready_for(tables, machine, batch, end, span, following, latest)
            ):
                least, place = cost, min(position, length)
                timetable.machine[stage, batch] = machine
                timetable.start[stage, batch] = start
                timetable.end[stage + 1, batch] = end
        if inner:
            machines.free[machine] = timetable.end[stage + 1, following]
            machines.last_batch[machine] = following
            while tables.spans[machines.span[machine], 1] < machines.free[machine]:
                machines.span[machine] += 1
    while place and timetable.start[stage, sequence[place - 1]] > timetable.start[stage, batch]:
        place -= 1
    sequence[length] = batch
    move_entry(sequence, length, place)
    chain.length[stage] += 1


@routine
def refit(
    tables: Tables, chain: Chain, machines: Machines, batches: Indices, first: int, manner: Manner
) -> None:
    """Take the batches out from stage `first` on, and fit them in one after the other.

    What they push aside keeps its stale times until the chain is retimed.
    """
    for stage in range(first, len(tables.transport)):
        for batch in batches:
            position = position_of(chain, stage, batch)
            if position < chain.length[stage]:
                chain.length[stage] -= 1
                move_entry(chain.sequence[stage], position, chain.length[stage])
        for index in range(len(batches)):
            batch = batches[index]
            if tables.is_open[stage, batch]:
                old_start = tables.old_start[stage, batch]
                loyal = manner.loyal and index > 0
                not_before = old_start if loyal else 0
                chain.not_before[stage, batch] = not_before if index else manner.not_before
                home = NEW if old_start == NEW else signed(tables.old_machine[stage, batch])
                push = 0.0 if index else manner.push
                _fit(tables, chain, machines, stage, batch, push, manner.thrift, home)
