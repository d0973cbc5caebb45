"""The pack, with the paper's parameters, and how one generation gives rise to the next."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import CHAMPION, OBJECTIVES
from shopwolf.solver.kernels.arrays import Floats, Indices, signed
from shopwolf.solver.kernels.compiling.compiler import kernel, routine
from shopwolf.solver.kernels.paper.genes import (
    Genome,
    Wolves,
    copy_wolf,
    new_wolves,
    oppose,
    randomise,
)
from shopwolf.solver.kernels.paper.selection import Ranking, draw_leader, select
from shopwolf.solver.kernels.paper.variation import Splice, cross, follow, mutate
from shopwolf.solver.kernels.rng import Rng, below, uniform

WOLVES = 50
LEADERS = 3
ITERATIONS = 200
ARCHIVE_SIZE = 50
CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.1

# Places among the contenders: the pack, its offspring, then alpha, beta and delta.
FIRST_CHILD = WOLVES
ALPHA = 2 * WOLVES
CONTENDERS = ALPHA + LEADERS

# Rows of genes beyond the contenders': the pack after following, one for VNS, the archive's slots.
MOVED = CONTENDERS
TRIAL = MOVED + WOLVES
ARCHIVED = TRIAL + 1


class Pack(NamedTuple):
    wolves: Wolves
    scores: Floats  # [row, objective]; infinite until evaluated
    contenders: Indices  # [place]: a row. Selection reorders these, and copies no genes


def new_pack(genome: Genome, archive_slots: int) -> Pack:
    rows = ARCHIVED + archive_slots
    scores = np.full((rows, OBJECTIVES), np.inf)
    return Pack(new_wolves(genome, rows), scores, np.arange(CONTENDERS, dtype=np.uint32))


@routine
def take_over(wolves: Wolves, scores: Floats, source: int, target: int) -> None:
    copy_wolf(wolves, source, target)
    for objective in range(OBJECTIVES):
        scores[target, objective] = scores[source, objective]


@kernel
def scatter(genome: Genome, wolves: Wolves, rng: Rng) -> None:
    """A random pack, with each wolf's opposite in the place of the offspring."""
    for wolf in range(WOLVES):
        randomise(genome, wolves, wolf, rng)
        oppose(genome, wolves, wolf, FIRST_CHILD + wolf)


@kernel
def rank(pack: Pack, archived: Floats, ranking: Ranking, rng: Rng) -> None:
    """Choose the next pack, and its leaders from the archive whose scores are `archived`.

    Alpha is the goal's best plan. Beta and delta come from sparse parts of the front.
    """
    select(pack.scores, pack.contenders, signed(WOLVES), ranking)
    slot = signed(CHAMPION)
    for place in range(ALPHA, CONTENDERS):
        if place > ALPHA:
            slot = draw_leader(archived, slot, ranking, rng)
        take_over(pack.wolves, pack.scores, ARCHIVED + slot, signed(pack.contenders[place]))


@kernel
def breed(
    genome: Genome, pack: Pack, splice: Splice, iteration: int, variation: bool, rng: Rng
) -> None:
    """Every wolf follows a leader. The offspring are the moved pack, crossed and mutated."""
    wolves, _, contenders = pack
    reach = 2 - 2 * iteration / (ITERATIONS - 1)
    for place in range(WOLVES):
        leader = signed(contenders[ALPHA + below(rng, signed(LEADERS))])
        follow(genome, wolves, splice, signed(contenders[place]), leader, MOVED + place, reach, rng)
    for place in range(WOLVES):
        child = signed(contenders[FIRST_CHILD + place])
        if variation and uniform(rng) < CROSSOVER_RATE:
            first, second = MOVED + below(rng, signed(WOLVES)), MOVED + below(rng, signed(WOLVES))
            cross(genome, wolves, splice, first, second, child, rng)
        else:
            copy_wolf(wolves, MOVED + place, child)
        if variation and uniform(rng) < MUTATION_RATE:
            mutate(genome, wolves, child, rng)
