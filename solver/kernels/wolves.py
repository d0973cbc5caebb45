"""The search over wolves: a leader changes a few genes at a time, and keeps what is no worse."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.arrays import Floats, Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.compiling.compiler import inline, kernel
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.dispatch import (
    BULK,
    LEAD,
    LOYALTY,
    SHARED_GENES,
    STAGE_GENES,
    Dispatcher,
    decode,
    first_offset,
)
from shopwolf.solver.kernels.rng import Rng, allowance, below, uniform
from shopwolf.solver.kernels.score import order_end, score, weigh
from shopwolf.solver.kernels.tables import Tables

CURRENT, TRIAL, BEST = range(3)


class Wolves(NamedTuple):
    genes: Floats  # [CURRENT and so on, gene]
    costs: Floats  # [CURRENT and so on]; infinite until the wolf has been weighed
    lateness: Floats  # [order]: under the current wolf, negative if early
    prices: Floats  # scratch space
    reach: float  # seconds by which an offset typically changes


def new_wolves(tables: Tables, genes: int, reach: float) -> Wolves:
    orders = len(tables.orders)
    prices = np.zeros(genes - orders - SHARED_GENES)
    return Wolves(np.zeros((3, genes)), np.full(3, np.inf), np.zeros(orders), prices, reach)


@inline
def _either_way(rng: Rng) -> float:
    """From -1 to 1, and mostly small."""
    return uniform(rng) - uniform(rng)


@inline
def _change_weights(tables: Tables, wolf: Floats, rng: Rng) -> None:
    draw, stages = uniform(rng), len(tables.first_machine) - 1
    if draw < 0.1:
        wolf[LEAD] += 2 * _either_way(rng)
    elif draw < 0.2:
        wolf[BULK] += 2 * _either_way(rng)
    elif draw < 0.25 and tables.has_history:
        wolf[LOYALTY] = min(1.0, max(0.0, wolf[LOYALTY] + _either_way(rng)))
    else:
        kind, step, chosen = below(rng, STAGE_GENES), 1.5 * _either_way(rng), below(rng, stages)
        all_kinds, all_stages = uniform(rng) < 0.25, uniform(rng) < 0.25
        for gene in range(STAGE_GENES * stages):
            stage, own_kind = divmod(gene, STAGE_GENES)
            if (all_kinds or own_kind == kind) and (all_stages or stage == chosen):
                wolf[SHARED_GENES + gene] = min(8.0, max(-3.0, wolf[SHARED_GENES + gene] + step))


@inline
def _change_offsets(tables: Tables, wolves: Wolves, rng: Rng) -> None:
    """Bring all late orders forward a little, or move one order, a late one if there is any."""
    offsets, draw = wolves.genes[TRIAL, first_offset(tables) :], uniform(rng)
    if draw < 0.1:
        share = uniform(rng)
        for order in range(len(offsets)):
            offsets[order] -= share * max(0.0, wolves.lateness[order])
        return
    order = below(rng, len(offsets))
    for _ in range(20 if draw < 0.6 else 0):
        if wolves.lateness[order] <= 0:
            order = below(rng, len(offsets))
    offsets[order] += wolves.reach * _either_way(rng) * (4 if uniform(rng) < 0.3 else 1)


@inline
def _copy(wolves: Wolves, source: int, target: int) -> None:
    wolves.costs[target] = wolves.costs[source]
    for gene in range(wolves.genes.shape[1]):
        wolves.genes[target, gene] = wolves.genes[source, gene]


@kernel
def search_wolves(
    tables: Tables,
    nodes: Records,
    scratch: Dispatcher,
    wolves: Wolves,
    archive: Archive,
    weights: Floats,
    temperature: float,
    steps: int,
    rng: Rng,
) -> None:
    """Walk on from the CURRENT wolf. A step only weighs it if that has not been done."""
    tables, scratch, archive = by_reference(tables), by_reference(scratch), by_reference(archive)
    for _ in range(steps):
        _copy(wolves, CURRENT, TRIAL)
        if wolves.costs[CURRENT] < np.inf:
            if uniform(rng) < 0.5:
                _change_weights(tables, wolves.genes[TRIAL], rng)
            else:
                _change_offsets(tables, wolves, rng)
        decode(tables, nodes, scratch, wolves.genes[TRIAL], wolves.prices)
        measured = score(tables, nodes)
        offer(archive, nodes, measured)
        wolves.costs[TRIAL] = weigh(weights, measured)
        if wolves.costs[TRIAL] <= wolves.costs[CURRENT] + allowance(rng, temperature):
            _copy(wolves, TRIAL, CURRENT)
            if wolves.costs[CURRENT] < wolves.costs[BEST]:
                _copy(wolves, CURRENT, BEST)
            for order in range(len(tables.orders)):
                due = tables.orders[order].due
                wolves.lateness[order] = (order_end(tables, nodes, order) - due) * (due != NEVER)
