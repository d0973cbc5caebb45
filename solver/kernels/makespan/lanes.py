"""Anneals the order of batches for the makespan, trying sixteen changes at once.

It needs an idle shop in which each stage's machines are alike and every batch visits every stage.
Later stages run first come, first served. A key is an end time with the batch's number in its low
bits, so a stage's sorted keys give both its first free machine and the next stage's queue.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.arrays import Ints
from shopwolf.solver.kernels.compiling.compiler import inline, kernel, routine
from shopwolf.solver.kernels.compiling.vectors import (
    LANES,
    greater,
    lesser,
    load,
    look_up,
    masked,
    plus,
    store,
)
from shopwolf.solver.kernels.rng import Rng, allowance, below, near, uniform

Keys = NDArray[np.int32]

CURRENT, BEST = range(2)
_BATCH, _TIME, _IDLE, _BEYOND = range(4)


class Lanes(NamedTuple):
    """`queues[0]` holds the orders on trial, and `queues[s + 1]` how they leave stage s."""

    durations: Keys  # [stage, batch], as keys
    machine_counts: Ints  # [stage]
    constants: Keys  # [_BATCH and so on, lane]
    running: Keys  # [machine, lane], sorted
    queues: Keys  # [stage + 1, position, lane]
    orders: Keys  # [CURRENT or BEST, position]
    costs: Ints  # [CURRENT or BEST]


def new_lanes(durations: Ints, machine_counts: Ints) -> tuple[Lanes, float]:
    """Lanes for `durations[stage, batch]`, and the seconds that one unit of cost stands for."""
    stages, count = durations.shape
    bits, counts = count.bit_length(), np.minimum(machine_counts, count)
    longest = ((durations.sum(axis=1) / counts).sum() + durations.max(axis=1).sum()).item()
    tick = max(float(np.gcd.reduce(durations, axis=None)), longest / 2 ** (29 - bits))
    ticks = np.maximum(1, np.rint(durations / tick)).astype(np.int32)
    constants = np.array([2**bits - 1, -(2**bits), 0, 2**31 - 1], np.int32)
    lanes = Lanes(
        np.ascontiguousarray(ticks << bits | np.arange(count, dtype=np.int32)),
        counts.astype(np.int64),
        np.repeat(constants[:, np.newaxis], LANES, axis=1),
        _aligned(counts.max() + 1),
        _aligned(stages + 1, count),
        np.zeros((2, count), np.int32),
        np.full(2, 2**62, np.int64),
    )
    return lanes, tick / 2**bits


def _aligned(*shape: int) -> Keys:
    """Rows of lanes that each fill one cache line."""
    size = int(np.prod(shape)) * LANES
    memory = np.zeros(size + 2 * LANES, np.int32)
    skip = -memory.ctypes.data // memory.itemsize % LANES
    return memory[skip : skip + size].reshape(*shape, LANES)


@inline
def _run_stage(lanes: Lanes, stage: int) -> None:
    arriving, leaving, running = lanes.queues[stage], lanes.queues[stage + 1], lanes.running
    durations, machines = lanes.durations[stage], lanes.machine_counts[stage]
    batch_bits, time_bits = load(lanes.constants, _BATCH), load(lanes.constants, _TIME)
    for machine in range(machines):
        store(running[machine], load(lanes.constants, _IDLE))
    store(running[machines], load(lanes.constants, _BEYOND))
    for position in range(len(arriving)):
        batch, first_free = load(arriving, position), load(running, 0)
        store(leaving[max(0, position - machines)], first_free)
        start = masked(greater(batch, first_free), time_bits)
        end = plus(start, look_up(durations, masked(batch, batch_bits)))
        for machine in range(machines):
            other = load(running, machine + 1)
            store(running[machine], lesser(end, other))
            end = greater(end, other)
    for machine in range(machines):
        store(leaving[len(arriving) - machines + machine], load(running, machine))


@inline
def _mutate(trials: Keys, lane: int, rng: Rng) -> None:
    count = len(trials)
    origin = below(rng, count)
    target = near(rng, origin, count, count if uniform(rng) < 0.7 else 8)
    moved = trials[origin, lane]
    step = target - origin if uniform(rng) < 0.75 else (1 if target > origin else -1)
    while origin != target:
        trials[origin, lane] = trials[origin + step, lane]
        origin += step
    trials[target, lane] = moved


@routine
def _try(lanes: Lanes, order: Keys, changed: int, rng: Rng) -> None:
    """Run the order in every lane, with a change in the first `changed`."""
    trials = lanes.queues[0]
    for position in range(len(order)):
        for lane in range(LANES):
            trials[position, lane] = order[position]
    for lane in range(changed):
        _mutate(trials, lane, rng)
    for stage in range(len(lanes.durations)):
        _run_stage(lanes, stage)


@inline
def _keep(lanes: Lanes, lane: int, cost: int, row: int) -> None:
    lanes.costs[row] = cost
    for position in range(lanes.orders.shape[1]):
        lanes.orders[row, position] = lanes.queues[0, position, lane]


@kernel
def anneal_lanes(lanes: Lanes, temperature: float, steps: int, rng: Rng) -> None:
    """Walk on from the CURRENT order. Afterwards every lane of `queues` shows the BEST one."""
    last = lanes.queues[len(lanes.durations), lanes.orders.shape[1] - 1]
    for _ in range(steps):
        _try(lanes, lanes.orders[CURRENT], LANES, rng)
        chosen, cost = 0, 2**62
        for lane in range(LANES):
            makespan = last[lane] & lanes.constants[_TIME, lane]
            if makespan < cost:
                chosen, cost = lane, makespan
        if cost <= lanes.costs[CURRENT] + allowance(rng, temperature):
            _keep(lanes, chosen, cost, CURRENT)
            if cost < lanes.costs[BEST]:
                _keep(lanes, chosen, cost, BEST)
    _try(lanes, lanes.orders[BEST], 0, rng)
