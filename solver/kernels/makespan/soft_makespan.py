"""Anneals single operations for the soft makespan of `paths`, one stage at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.arrays import Floats, Indices, signed
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.flow import Flow, machines_of
from shopwolf.solver.kernels.makespan.lines import Lines, time_lines
from shopwolf.solver.kernels.makespan.paths import (
    Paths,
    put,
    sum_up,
    through,
    through_both,
    through_with,
)
from shopwolf.solver.kernels.rng import Rng, below, uniform


class Scratch(NamedTuple):
    """`lines` shares its batches with the paths."""

    alike: NDArray[np.bool_]  # [stage]: whether every batch takes the same time on all machines
    spare: Indices  # [2, batch]
    lines: Lines


def new_paths(flow: Flow, lines: Lines, makespan: int, softness: float) -> Paths:
    """Half the makespan is taken off each end, so that the longest path weighs about 1."""

    def weight(seconds: np.ndarray) -> Floats:
        return np.ascontiguousarray(np.exp(np.clip(seconds / softness, -700, 700)))

    (count, machines), half = flow.duration.shape, makespan / 2
    head, tail = np.zeros((2, len(flow.transport) + 1, count))
    head[0], tail[-1] = weight(flow.sets_out - half), weight(np.array(-half))
    reaching, going_on, left_before, joined_after = np.zeros((4, machines, count + 1))
    reaching[:, 0] = weight(flow.machine_free - half)
    return Paths(
        lines.line,
        lines.length,
        weight(flow.duration.T) * np.ascontiguousarray(flow.duration.T > 0),
        weight(flow.transport),
        head,
        tail,
        np.zeros(count),
        np.zeros(count),
        reaching,
        going_on,
        left_before,
        joined_after,
    )


@inline
def _is_taken(total: float, change: float, heat: float, rng: Rng) -> bool:
    """The Metropolis rule on the logarithm of the total. Not a number is never taken."""
    if change <= 0:
        return True
    return change < 12 * heat * total and change < total * (uniform(rng) ** -heat - 1)


@inline
def _copy(line: Indices, first: int, last: int, spare: Indices) -> None:
    for position in range(first, last):
        spare[position - first] = line[position]


@inline
def _reorder(
    paths: Paths, scratch: Scratch, machine: int, total: float, heat: float, rng: Rng
) -> float:
    """Swap the ends of a few batches in a row, or turn them round by one. Returns the change."""
    first = below(rng, paths.length[machine])
    last = min(paths.length[machine], first + 2 + below(rng, 3))
    batches = scratch.spare[0, : last - first]
    _copy(paths.line[machine], first, last, batches)
    kind, end = below(rng, 3), len(batches) - 1
    for step in range(end if kind else 1):
        one, other = (0, end - step) if kind < 2 else (0, step + 1)
        batches[one], batches[other] = batches[other], batches[one]
    change = through_with(paths, machine, first, last, batches) - through(paths, machine)
    if not _is_taken(total, change, heat, rng):
        return 0.0
    put(paths, machine, first, last, batches)
    return change


@inline
def _gap_beside(paths: Paths, machine: int, gap: int, other: int, rng: Rng) -> int:
    """A gap of the other machine at about the same time."""
    length, reached = paths.length[other], paths.reaching[machine, gap]
    beside = gap * length // (paths.length[machine] + 1)
    while beside > 0 and paths.reaching[other, beside] > reached:
        beside -= 1
    while beside < length and paths.reaching[other, beside] < reached:
        beside += 1
    return max(0, min(length, beside - 2 + below(rng, 2) + below(rng, 3)))


@inline
def _trade(
    paths: Paths,
    scratch: Scratch,
    one: int,
    other: int,
    alike: bool,
    total: float,
    heat: float,
    rng: Rng,
) -> float:
    """Two machines trade a few batches, or all that they run from some time on."""
    first = below(rng, paths.length[one] + 1)
    other_first = _gap_beside(paths, one, first, other, rng)
    last, other_last = paths.length[one], paths.length[other]
    if alike and uniform(rng) < 0.3:
        after = through_both(paths, one, first, other, other_first)
        after += through_both(paths, other, other_first, one, first)
    else:
        last = min(last, first + 1 + (uniform(rng) < 0.3))
        other_last = min(other_last, other_first + (below(rng, 4) + 1) // 2)
        after = through_with(paths, one, first, last, paths.line[other, other_first:other_last])
        after += through_with(paths, other, other_first, other_last, paths.line[one, first:last])
    change = after - through(paths, one) - through(paths, other)
    if not _is_taken(total, change, heat, rng):
        return 0.0
    given = scratch.spare[0, : last - first]
    _copy(paths.line[one], first, last, given)
    put(paths, one, first, last, paths.line[other, other_first:other_last])
    put(paths, other, other_first, other_last, given)
    return change


@inline
def _enter(flow: Flow, paths: Paths, stage: int) -> float:
    """Take a stage in hand. Returns the sum of all paths."""
    total = 0.0
    for batch in range(len(flow.duration)):
        paths.arriving[batch] = paths.head[stage, batch] * paths.transport[stage]
        paths.leaving[batch] = paths.tail[stage + 1, batch]
        if not flow.is_open[stage, batch]:
            paths.head[stage + 1, batch] = paths.head[stage, batch]
            paths.tail[stage, batch] = paths.leaving[batch]
            total += paths.head[stage, batch] * paths.leaving[batch]
    for machine in machines_of(flow, stage):
        sum_up(paths, machine, 0, paths.length[machine])
        total += through(paths, machine)
    return total


@routine
def _visit(
    flow: Flow, paths: Paths, scratch: Scratch, stage: int, heat: float, moves: int, rng: Rng
) -> None:
    total = _enter(flow, paths, stage)
    first = signed(flow.first_machine[stage])
    count = signed(flow.first_machine[stage + 1]) - first
    for _ in range(moves):
        one, other = first + below(rng, count), first + below(rng, count)
        if one != other:
            total += _trade(paths, scratch, one, other, scratch.alike[stage], total, heat, rng)
        elif paths.length[one] > 1:
            total += _reorder(paths, scratch, one, total, heat, rng)
    for machine in machines_of(flow, stage):
        for position in range(paths.length[machine]):
            batch = paths.line[machine, position]
            paths.head[stage + 1, batch] = paths.reaching[machine, position + 1]
            paths.tail[stage, batch] = paths.going_on[machine, position] * paths.transport[stage]


@kernel
def anneal_paths(
    flow: Flow, paths: Paths, scratch: Scratch, heat: float, sweeps: int, moves: int, rng: Rng
) -> None:
    """Go up and down the stages, with `moves` at each. `heat` is temperature over softness.

    The first sweep only sums up the heads, so that `paths` may come with stale sums.
    """
    stages = len(flow.transport)
    for sweep in range(sweeps + 1):
        for step in range(stages):
            stage = stages - 1 - step if sweep % 2 else step
            _visit(flow, paths, scratch, stage, heat, moves if sweep else 0, rng)
        time_lines(flow, scratch.lines)
