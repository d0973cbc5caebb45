"""A problem and a plan as the kernels see them. Times are seconds from now."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.compiler import inline

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Unsigned, so that the compiler drops its test for negative indices.
Indices = NDArray[np.uint32]

NEVER = 2**50
NEW = -1

# In Numba, what is unsigned on one path and signed on another becomes a float.
signed = cast(Callable[[Any], int], np.int64)


class Tables(NamedTuple):
    """What is left to plan. Only batches with an open operation appear, grouped by order.

    Batch numbers from the batch count on stand for what each machine ran last.
    """

    duration: Ints  # [batch, machine]; 0 where the batch cannot, or need not, run
    first_machine: Indices  # [stage + 1]
    is_open: NDArray[np.bool_]  # [stage, batch]
    came_from: Indices  # [stage + 1, batch]: the row of `Timetable.end` that the batch waits for
    transport: Ints  # [stage]
    machine_free: Ints  # [machine]
    plain: bool  # no changeovers, and every machine always open
    family: Indices  # [batch + machine]
    rule_class: Indices  # [batch + machine]; families that no rule names share a class
    changeover: Ints  # [machine, class before, class after]
    first_span: Indices  # [machine]
    spans: Ints  # [span, (opens, closes)], far enough for any plan
    old_start: Ints  # [stage, batch]; NEW if the previous plan lacks the operation
    old_machine: Indices  # [stage, batch]
    nearness: Indices  # [stage, batch]: how much moving the operation hurts, in eighths
    order_of: Indices  # [batch]
    first_batch: Indices  # [order + 1]
    due: Ints  # [order]; NEVER for none
    priority: Floats  # [order]
    fixed_finish: Ints  # [order]: the last end among its operations that cannot move
    fixed_end: int  # the last end of all operations that cannot move
    replan: bool
    earliness_weight: float
    shift_weight: float
    move_cost: float  # of a change of machine, in seconds of shift


class Timetable(NamedTuple):
    """A plan for the open operations. Where `is_open` is false, entries mean nothing."""

    machine: Indices  # [stage, batch]
    start: Ints  # [stage, batch]
    end: Ints  # [stage + 1, batch]: row 0 is when the batch sets out, row s + 1 its end at stage s


def cloned(timetable: Timetable) -> Timetable:
    return Timetable(timetable.machine.copy(), timetable.start.copy(), timetable.end.copy())


@inline
def copy_row(source: Ints | Indices, target: Ints | Indices, row: int) -> None:
    for column in range(source.shape[1]):
        target[row, column] = source[row, column]


@inline
def copy_timetable(source: Timetable, target: Timetable) -> None:
    for stage in range(len(source.start)):
        copy_row(source.machine, target.machine, stage)
        copy_row(source.start, target.start, stage)
        copy_row(source.end, target.end, stage + 1)


@inline
def move_entry(values: Indices, origin: int, target: int) -> None:
    """Take one entry out and put it back at `target`."""
    moved = values[origin]
    step = 1 if target > origin else -1
    while origin != target:
        values[origin] = values[origin + step]
        origin += step
    values[target] = moved


@inline
def sort_by(values: Indices, length: int, key: Ints) -> None:
    """Stable insertion sort of the first `length` entries, for nearly sorted input."""
    for position in range(1, length):
        value = values[position]
        hole = position
        while hole > 0 and key[values[hole - 1]] > key[value]:
            values[hole] = values[hole - 1]
            hole -= 1
        values[hole] = value
