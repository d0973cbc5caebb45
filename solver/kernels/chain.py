"""A plan spelt out operation by operation: a sequence for each stage and a machine for each."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.tables import (
    Indices,
    Ints,
    Tables,
    Timetable,
    cloned,
    copy_row,
    signed,
    sort_by,
)
from shopwolf.solver.kernels.timing import Machines, append, arrival, reset_stage


class Chain(NamedTuple):
    """Every operation starts as early as its sequence and its `not_before` let it.

    `not_before` is what keeps an operation of the previous plan from sliding forward for nothing.
    """

    sequence: Indices  # [stage, position], by start
    length: Ints  # [stage]
    not_before: Ints  # [stage, batch]
    timetable: Timetable


def chain_of(tables: Tables, timetable: Timetable) -> Chain:
    """The chain of a plan. Operations with a negative start are left out of the sequences."""
    placed = tables.is_open & (timetable.start >= 0)
    starts = np.where(placed, timetable.start, np.iinfo(np.int64).max)
    return Chain(
        np.argsort(starts, axis=1, kind="stable").astype(np.uint32),
        placed.sum(axis=1),
        np.minimum(timetable.start, tables.old_start),
        cloned(timetable),
    )


@routine
def retime(tables: Tables, chain: Chain, machines: Machines, first: int, pinned: bool) -> bool:
    """Work out the times from stage `first` on.

    If they are `pinned`, only say whether they hold. They may not after a batch was taken out,
    which can leave its successor a longer changeover.
    """
    timetable = chain.timetable
    not_before = timetable.start if pinned else chain.not_before
    for stage in range(first, len(tables.transport)):
        reset_stage(tables, machines, stage)
        for position in range(chain.length[stage]):
            batch = chain.sequence[stage, position]
            wanted = not_before[stage, batch]
            earliest = max(arrival(tables, timetable, stage, batch), wanted)
            machine = signed(timetable.machine[stage, batch])
            append(tables, machines, timetable, stage, batch, machine, earliest)
            if pinned and timetable.start[stage, batch] != wanted:
                return False
    return True


@routine
def copy_stages(source: Chain, target: Chain, first: int) -> None:
    for stage in range(first, len(source.length)):
        copy_row(source.sequence, target.sequence, stage)
        copy_row(source.not_before, target.not_before, stage)
        copy_row(source.timetable.machine, target.timetable.machine, stage)
        copy_row(source.timetable.start, target.timetable.start, stage)
        copy_row(source.timetable.end, target.timetable.end, stage + 1)
        target.length[stage] = source.length[stage]


@inline
def sort_stages(chain: Chain, first: int) -> None:
    """Put sequences back in the order of starts, so that neighbours in them are near in time."""
    for stage in range(first, len(chain.length)):
        sort_by(chain.sequence[stage], chain.length[stage], chain.timetable.start[stage])


@inline
def position_of(chain: Chain, stage: int, batch: int) -> int:
    """Where the batch stands in the stage's sequence; the sequence's length if it is not in it."""
    position = 0
    while position < chain.length[stage] and chain.sequence[stage, position] != batch:
        position += 1
    return position
