"""The pack's step: each wolf takes over part of a leader's order."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.compiler import inline, kernel
from shopwolf.solver.kernels.dispatch import HABITS, TRIAL, Dispatcher, decode
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.score import score, weigh
from shopwolf.solver.kernels.tables import Floats, Indices, Ints, Tables


class Pack(NamedTuple):
    """Each wolf has an aim of its own, which spreads the pack along the front."""

    wolves: Indices  # [wolf, gene]
    aims: Floats  # [wolf, measure]
    costs: Floats  # [wolf]


@inline
def _blend(
    wolf: Indices, leader: Indices, child: Indices, taken: Ints, share: float, rng: Rng
) -> None:
    """A `share` of the batches take the leader's positions; the rest keep the wolf's order."""
    for gene in range(HABITS):
        child[gene] = wolf[gene]
    for batch in range(len(taken)):
        taken[batch] = uniform(rng) < share
    own = HABITS
    for position in range(HABITS, len(wolf)):
        if taken[leader[position]]:
            child[position] = leader[position]
        else:
            while taken[wolf[own]]:
                own += 1
            child[position] = wolf[own]
            own += 1


@kernel
def follow(
    tables: Tables,
    scratch: Dispatcher,
    archive: Archive,
    pack: Pack,
    leaders: Indices,
    reach: float,
    rng: Rng,
) -> None:
    """Move each wolf toward one of the leaders, the closer the smaller |A| <= `reach` is.

    A wolf stays where it was if that suits its aim better. Its first step only weighs it.
    """
    child = scratch.wolves[TRIAL]
    for index in range(len(pack.wolves)):
        share = (1 - reach * uniform(rng) / 2) * min(1.0, 2 * uniform(rng))
        share *= pack.costs[index] < np.inf
        leader = leaders[below(rng, len(leaders))]
        _blend(pack.wolves[index], leader, child, scratch.rank, share, rng)
        decode(tables, scratch, child)
        measured = score(tables, scratch.timetable)
        offer(archive, scratch.timetable, measured)
        cost = weigh(pack.aims[index], measured)
        if cost <= pack.costs[index]:
            pack.costs[index] = cost
            for gene in range(len(child)):
                pack.wolves[index, gene] = child[gene]
