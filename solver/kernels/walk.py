"""Local search on a chain: simulated annealing over operations, batches and gaps."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.archive import Archive, offer
from shopwolf.solver.kernels.chain import (
    Chain,
    chain_of,
    copy_stages,
    position_of,
    retime,
    sort_stages,
)
from shopwolf.solver.kernels.compiler import inline, kernel
from shopwolf.solver.kernels.focus import Focus, choose_operation
from shopwolf.solver.kernels.gaps import Manner, refit
from shopwolf.solver.kernels.moves import cross_over, send_home, shift, slide, swap
from shopwolf.solver.kernels.rng import Rng, allowance, below, near, uniform
from shopwolf.solver.kernels.score import score, weigh
from shopwolf.solver.kernels.tables import Floats, Indices, Tables, Timetable, signed
from shopwolf.solver.kernels.timing import Machines, new_machines

SHIFT, SWAP, CROSS, REFIT, HOME, SLIDE = range(6)
_TAKEN_OUT = 4


class Walk(NamedTuple):
    """`trial` equals `current` between moves."""

    current: Chain
    trial: Chain
    machines: Machines
    taken: Indices


class Mix(NamedTuple):
    """Which moves a walk makes."""

    shares: Floats  # by kind of move, summed up to 1
    focus: Focus
    movable: Indices  # if any are named, only these batches move, and only into idle time


def walk_from(tables: Tables, timetable: Timetable) -> Walk:
    current, trial = chain_of(tables, timetable), chain_of(tables, timetable)
    return Walk(current, trial, new_machines(tables), np.zeros(_TAKEN_OUT, np.uint32))


@inline
def _neighbour(chain: Chain, stage: int, batch: int, rng: Rng) -> int:
    reach = 2 << below(rng, 3) if uniform(rng) < 0.93 else chain.length[stage]
    position = near(rng, position_of(chain, stage, batch), chain.length[stage], reach)
    return signed(chain.sequence[stage, position])


@inline
def _stage_range(stage: int, stages: int, rng: Rng) -> tuple[int, int]:
    if uniform(rng) < 0.7:
        return stage, stage
    first = 0 if uniform(rng) < 0.4 else below(rng, stage + 1)
    return first, stages - 1 if uniform(rng) < 0.6 else stage + below(rng, stages - stage)


@inline
def _take(taken: Indices, count: int, batch: int) -> int:
    for index in range(count):
        if taken[index] == batch:
            return count
    taken[count] = batch
    return count + 1


@inline
def _choose_refit(
    walk: Walk, mix: Mix, stage: int, batch: int, held_up: int, rng: Rng
) -> tuple[int, Manner]:
    """Take out a batch and some around it: bring one forward, or put one with slack off."""
    count, confined = 0, len(mix.movable) > 0
    push, not_before = 0.0, 0
    if confined:
        for _ in range(1 + below(rng, _TAKEN_OUT)):
            count = _take(walk.taken, count, signed(mix.movable[below(rng, len(mix.movable))]))
    else:
        count = _take(walk.taken, count, held_up if uniform(rng) < 0.5 else batch)
        count = _take(walk.taken, count, batch)
        for _ in range(below(rng, _TAKEN_OUT - 1)):
            count = _take(walk.taken, count, _neighbour(walk.current, stage, batch, rng))
        push = max(0.0, 2.0 * uniform(rng) - 0.6)
    if uniform(rng) < 0.05:
        not_before = int(1.5 * uniform(rng) * walk.current.timetable.start[stage, walk.taken[0]])
    return count, Manner(push, below(rng, 9), uniform(rng) < 0.95, not_before)


@inline
def _move(tables: Tables, walk: Walk, mix: Mix, rng: Rng) -> int:
    """Change the trial chain, and return the first stage that changed."""
    chain = walk.trial
    stage, batch, held_up = choose_operation(tables, chain, mix.focus, rng)
    kind, draw = 0, uniform(rng)
    while draw > mix.shares[kind]:
        kind += 1
    first, last = _stage_range(stage, len(tables.transport), rng)
    if kind == REFIT:
        first = 0 if uniform(rng) < 0.4 else first
        count, manner = _choose_refit(walk, mix, stage, batch, held_up, rng)
        refit(tables, chain, walk.machines, walk.taken[:count], first, manner)
        return first
    other = _neighbour(chain, stage, batch, rng)
    if kind == CROSS:
        cross_over(tables, chain, stage, batch, other, 4 << below(rng, 5))
        return stage
    with_machine = uniform(rng) < (0.85 if kind == SWAP else 0.6)
    for changed in range(first, last + 1):
        if not tables.is_open[changed, batch]:
            continue
        if kind == SHIFT:
            redraw = with_machine and (first == last or uniform(rng) < 0.3)
            stays = redraw and first == last and uniform(rng) < 0.3
            shift(tables, chain, changed, batch, batch if stays else other, redraw, rng)
        elif kind == SWAP:
            swap(tables, chain, changed, batch, other, with_machine)
        elif kind == HOME:
            send_home(tables, chain, changed, batch)
        else:
            slide(tables, chain, changed, batch, rng)
    return first


@kernel
def anneal_chain(
    tables: Tables,
    walk: Walk,
    archive: Archive,
    mix: Mix,
    aim: Floats,
    temperature: float,
    evaluations: int,
    rng: Rng,
) -> float:
    """Walk on from the current chain, and return the cost of where it ends."""
    cost = np.inf
    for evaluation in range(evaluations):
        first = _move(tables, walk, mix, rng) if evaluation else 0
        confined = len(mix.movable) > 0
        kept = retime(tables, walk.trial, walk.machines, first, confined)
        measured = score(tables, walk.trial.timetable)
        trial = weigh(aim, measured)
        if kept and trial <= cost + allowance(rng, temperature):
            sort_stages(walk.trial, first)
            copy_stages(walk.trial, walk.current, first)
            offer(archive, walk.trial.timetable, measured)
            cost = trial
        else:
            copy_stages(walk.current, walk.trial, first)
    return cost


@kernel
def fit_in(
    tables: Tables, chain: Chain, machines: Machines, batches: Indices, manner: Manner
) -> None:
    """Fit batches into a chain that may lack them, one after the other."""
    for index in range(len(batches)):
        refit(tables, chain, machines, batches[index : index + 1], 0, manner)
        if manner.push:
            retime(tables, chain, machines, 0, False)
