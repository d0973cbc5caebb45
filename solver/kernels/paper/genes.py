"""The paper's two-layer encoding, and the wolves that a search starts from.

A batch appears in the sequence once for each of its open operations; its k-th appearance stands for
its k-th operation. The paper writes each machine code under its gene. Here it is kept under its
operation, so that no reordering of the sequence can give an operation a machine it cannot use.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.flow import Flow
from shopwolf.solver.kernels.rng import Rng, below


class Genome(NamedTuple):
    """What the genes stand for. Open operations are numbered by batch, then by stage."""

    first_operation: Indices  # [batch + 1]
    batch: Indices  # [operation]
    stage: Indices  # [operation]
    first_option: Indices  # [operation + 1]
    machine: Indices  # [option]: the eligible machines of each operation, in the shop's order
    duration: Ints  # [option]
    first_stage: int  # that has an open operation


class Wolves(NamedTuple):
    """Rows of genes. Operators name a wolf by its row."""

    sequence: Indices  # [wolf, position]: batches
    option: Indices  # [wolf, operation]: the machine code plus the operation's first option


def new_genome(flow: Flow) -> Genome:
    batch, stage = np.nonzero(flow.is_open.T)
    option_batch, machine = np.nonzero(flow.duration)
    options = np.add.reduceat(flow.duration > 0, flow.first_machine[:-1], axis=1, dtype=int)
    return Genome(
        first_operation=np.cumsum([0, *flow.is_open.sum(axis=0)]).astype(np.uint32),
        batch=batch.astype(np.uint32),
        stage=stage.astype(np.uint32),
        first_option=np.pad(np.cumsum(options[batch, stage]), (1, 0)).astype(np.uint32),
        machine=machine.astype(np.uint32),
        duration=flow.duration[option_batch, machine],
        first_stage=int(stage.min()),
    )


def new_wolves(genome: Genome, count: int) -> Wolves:
    shape = count, len(genome.batch)
    return Wolves(np.zeros(shape, np.uint32), np.zeros(shape, np.uint32))


@routine
def copy_wolf(wolves: Wolves, source: int, target: int) -> None:
    for position in range(wolves.sequence.shape[1]):
        wolves.sequence[target, position] = wolves.sequence[source, position]
    for operation in range(wolves.option.shape[1]):
        wolves.option[target, operation] = wolves.option[source, operation]


@inline
def any_option(genome: Genome, operation: int, rng: Rng) -> int:
    first: int = genome.first_option[operation]
    return first + below(rng, genome.first_option[operation + 1] - first)


@routine
def randomise(genome: Genome, wolves: Wolves, wolf: int, rng: Rng) -> None:
    """Every sequence and every choice of machines is equally likely."""
    for operation in range(len(genome.batch)):
        other = below(rng, operation + 1)
        wolves.sequence[wolf, operation] = wolves.sequence[wolf, other]
        wolves.sequence[wolf, other] = genome.batch[operation]
        wolves.option[wolf, operation] = any_option(genome, operation, rng)


@routine
def oppose(genome: Genome, wolves: Wolves, source: int, target: int) -> None:
    """The paper's x' = s - x + 1, for each gene's position and for each machine code."""
    length = len(genome.batch)
    for index in range(length):
        wolves.sequence[target, index] = wolves.sequence[source, length - 1 - index]
        ends = genome.first_option[index] + genome.first_option[index + 1]
        wolves.option[target, index] = ends - wolves.option[source, index] - np.uint32(1)
