"""How new wolves come about: following a leader, POX crossover and the two mutations."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.paper.genes import Genome, Wolves
from shopwolf.solver.kernels.rng import Rng, below, uniform

# The paper redraws "multiple" machines. Here that is 2 up to this many.
MOST_REDRAWN = 5


class Splice(NamedTuple):
    """Scratch space for recombining two wolves."""

    donated: Indices  # [batch]: 1 if it comes from the donor
    genes: Indices  # [position + 1]: the donor's genes of those batches


def new_splice(genome: Genome) -> Splice:
    batches, length = len(genome.first_operation) - 1, len(genome.batch)
    return Splice(np.zeros(batches, np.uint32), np.zeros(length + 1, np.uint32))


@routine
def recombine(
    genome: Genome, wolves: Wolves, splice: Splice, keeper: int, donor: int, child: int
) -> None:
    """The keeper, but the donated batches fill their places in the donor's order, on its machines.

    Written without branches: which way each gene goes is a coin toss that no processor predicts.
    """
    count = np.uint64(0)
    for batch in wolves.sequence[donor]:
        splice.genes[count] = batch
        count += splice.donated[batch]
    count = np.uint64(0)
    for position, batch in enumerate(wolves.sequence[keeper]):
        donated = splice.donated[batch]
        wolves.sequence[child, position] = batch + donated * (splice.genes[count] - batch)
        count += donated
    for operation, batch in enumerate(genome.batch):
        own, other = wolves.option[keeper, operation], wolves.option[donor, operation]
        wolves.option[child, operation] = own + splice.donated[batch] * (other - own)


@inline
def _donate(splice: Splice, share: float, rng: Rng) -> None:
    for batch in range(len(splice.donated)):
        splice.donated[batch] = uniform(rng) < share


@inline
def cross(
    genome: Genome, wolves: Wolves, splice: Splice, first: int, second: int, child: int, rng: Rng
) -> None:
    """POX on both layers, with the batches split at random between the parents."""
    _donate(splice, 0.5, rng)
    recombine(genome, wolves, splice, first, second, child)


@inline
def follow(
    genome: Genome,
    wolves: Wolves,
    splice: Splice,
    wolf: int,
    leader: int,
    moved: int,
    reach: float,
    rng: Rng,
) -> None:
    """Take over a share (1 - |A| / 2) x C / 2 of the leader's batches, for |A| up to `reach`.

    The paper gives no position update for its discrete encoding; this one is Shopwolf's.
    """
    distance, weight = reach * uniform(rng), 2 * uniform(rng)
    _donate(splice, (1 - distance / 2) * weight / 2, rng)
    recombine(genome, wolves, splice, wolf, leader, moved)


@inline
def swap_genes(wolves: Wolves, wolf: int, rng: Rng) -> None:
    sequence = wolves.sequence[wolf]
    one, other = below(rng, len(sequence)), below(rng, len(sequence))
    sequence[one], sequence[other] = sequence[other], sequence[one]


@inline
def redraw_machines(genome: Genome, wolves: Wolves, wolf: int, rng: Rng) -> None:
    """A machine's chance is inversely proportional to its time."""
    for _ in range(2 + below(rng, signed(MOST_REDRAWN - 1))):
        operation = below(rng, len(genome.batch))
        total = 0.0
        for option in range(genome.first_option[operation], genome.first_option[operation + 1]):
            total += 1 / genome.duration[option]
            if uniform(rng) * total < 1 / genome.duration[option]:
                wolves.option[wolf, operation] = option


@routine
def mutate(genome: Genome, wolves: Wolves, wolf: int, rng: Rng) -> None:
    if uniform(rng) < 0.5:
        swap_genes(wolves, wolf, rng)
    else:
        redraw_machines(genome, wolves, wolf, rng)
