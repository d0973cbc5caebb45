"""A soft makespan: the logarithm of the sum of exp(length) over all paths through a plan.

The makespan sees only the longest path, so most changes leave it as it is. This sum feels every
path that is nearly as long. Each path runs along at most one machine of a stage, so with the sums
before and after the stage fixed, a change on a machine is weighed in a few multiplications.
"""

from typing import NamedTuple

from shopwolf.solver.kernels.arrays import Floats, Indices, Ints
from shopwolf.solver.kernels.compiling.compiler import inline


class Paths(NamedTuple):
    """Lengths are held as exp(length / softness), so they multiply along a path."""

    line: Indices  # [machine, position]: the batches that it runs
    length: Ints  # [machine]
    work: Floats  # [machine, batch]; 0 where the batch cannot run
    transport: Floats  # [stage]
    head: Floats  # [stage + 1, batch]: paths up to its leaving for the stage
    tail: Floats  # [stage + 1, batch]: paths from there on
    # For the stage in hand:
    arriving: Floats  # [batch]
    leaving: Floats  # [batch]
    # [machine, gap], where gap g lies before position g:
    reaching: Floats  # paths that reach the gap
    going_on: Floats  # paths that go on from it
    left_before: Floats  # whole paths that leave the machine before it
    joined_after: Floats  # whole paths that join the machine after it


@inline
def sum_up(paths: Paths, machine: int, first: int, last: int) -> None:
    """Renew the sums of a machine that changed between two gaps."""
    line, work, length = paths.line[machine], paths.work[machine], paths.length[machine]
    reaching, whole = paths.reaching[machine, first], paths.left_before[machine, first]
    for position in range(first, length):
        batch = line[position]
        reaching = (reaching + paths.arriving[batch]) * work[batch]
        whole += reaching * paths.leaving[batch]
        paths.reaching[machine, position + 1] = reaching
        paths.left_before[machine, position + 1] = whole
    paths.going_on[machine, length] = paths.joined_after[machine, length] = 0.0
    going_on, whole = paths.going_on[machine, last], paths.joined_after[machine, last]
    for position in range(last - 1, -1, -1):
        batch = line[position]
        going_on = (going_on + paths.leaving[batch]) * work[batch]
        whole += going_on * paths.arriving[batch]
        paths.going_on[machine, position] = going_on
        paths.joined_after[machine, position] = whole


@inline
def through(paths: Paths, machine: int) -> float:
    """All paths along the machine."""
    return float(paths.left_before[machine, paths.length[machine]])


@inline
def through_with(paths: Paths, machine: int, first: int, last: int, batches: Indices) -> float:
    """The same if these batches ran between two gaps instead of those that do."""
    reaching, whole = paths.reaching[machine, first], paths.left_before[machine, first]
    for position in range(len(batches)):
        batch = batches[position]
        if not paths.work[machine, batch]:
            return 1e300
        reaching = (reaching + paths.arriving[batch]) * paths.work[machine, batch]
        whole += reaching * paths.leaving[batch]
    return float(
        whole + reaching * paths.going_on[machine, last] + paths.joined_after[machine, last]
    )


@inline
def through_both(paths: Paths, machine: int, gap: int, other: int, other_gap: int) -> float:
    """The same if from a gap on it ran what an identical machine runs from `other_gap` on."""
    joined = paths.reaching[machine, gap] * paths.going_on[other, other_gap]
    return float(paths.left_before[machine, gap] + joined + paths.joined_after[other, other_gap])


@inline
def put(paths: Paths, machine: int, first: int, last: int, batches: Indices) -> None:
    """Run these batches between two gaps instead of those that do."""
    line, length = paths.line[machine], paths.length[machine]
    growth = len(batches) - (last - first)
    for step in range(length - last if growth else 0):
        position = last + step if growth < 0 else length - 1 - step
        line[position + growth] = line[position]
    for position in range(len(batches)):
        line[first + position] = batches[position]
    paths.length[machine] += growth
    sum_up(paths, machine, first, length + growth if growth else last)
