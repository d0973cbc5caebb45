"""The kinds of array that kernels take, and the little that they do to any of them."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.compiling.compiler import inline

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Unsigned, so that the compiler drops its test for negative indices.
Indices = NDArray[np.uint32]
# Rows with named fields: `rows[3].start` in a kernel, and `rows["start"]` in Python.
Records = NDArray[Any]

# In Numba, what is unsigned on one path and signed on another becomes a float.
signed = cast(Callable[[Any], int], np.int64)

INDEX, WHOLE, REAL, FLAG = np.uint32, np.int64, np.float64, np.bool_


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def ranges(firsts: Ints, lengths: Ints) -> Ints:
    """The numbers of each range, one range after the other."""
    offsets: Ints = np.repeat(firsts + lengths - np.cumsum(lengths), lengths)
    return np.arange(len(offsets)) + offsets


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
def sort_by(values: Indices, length: int, key: Ints, gap: int = 1) -> None:
    """Stable insertion sort of the first `length` entries, for nearly sorted input.

    With a `gap` it is one pass of a Shell sort.
    """
    for position in range(gap, length):
        value = values[position]
        hole = position
        while hole >= gap and key[values[hole - gap]] > key[value]:
            values[hole] = values[hole - gap]
            hole -= gap
        values[hole] = value
