"""The three neighbourhoods of the paper's VNS. Each changes machines only."""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints, signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.paper.genes import Genome, any_option
from shopwolf.solver.kernels.rng import Rng, below, near

NEIGHBOURHOODS = 3


class Vns(NamedTuple):
    neighbourhood: Ints  # one entry: 0, 1 or 2 for N1, N2 or N3
    load: Ints  # [machine]: scratch space


def new_vns(machines: int) -> Vns:
    return Vns(np.zeros(1, np.int64), np.zeros(machines, np.int64))


@inline
def _take_fastest(genome: Genome, options: Indices, rng: Rng) -> None:
    """N1: a random operation goes to its fastest machine."""
    operation = below(rng, len(options))
    for option in range(genome.first_option[operation], genome.first_option[operation + 1]):
        if genome.duration[option] < genome.duration[options[operation]]:
            options[operation] = option


@inline
def _relieve_busiest(genome: Genome, options: Indices, load: Ints, rng: Rng) -> None:
    """N2: a random operation of the most loaded machine goes to a random one."""
    for machine in range(len(load)):
        load[machine] = 0
    for option in options:
        load[genome.machine[option]] += genome.duration[option]
    busiest = 0
    for machine in range(len(load)):
        if load[machine] > load[busiest]:
            busiest = machine
    operation = below(rng, len(options))
    while genome.machine[options[operation]] != busiest:
        operation = below(rng, len(options))
    options[operation] = any_option(genome, operation, rng)


@inline
def _option_on(genome: Genome, operation: int, machine: int) -> int:
    """-1 where the machine is not eligible."""
    for option in range(genome.first_option[operation], genome.first_option[operation + 1]):
        if genome.machine[option] == machine:
            return signed(option)
    return -1


@inline
def _trade_machines(genome: Genome, options: Indices, rng: Rng) -> None:
    """N3: two random batches trade machines at one stage, if each can use the other's."""
    one, batches = below(rng, len(options)), len(genome.first_operation) - 1
    batch = near(rng, signed(genome.batch[one]), batches, batches)
    for other in range(signed(genome.first_operation[batch]), genome.first_operation[batch + 1]):
        first = _option_on(genome, one, genome.machine[options[other]])
        second = _option_on(genome, other, genome.machine[options[one]])
        if first >= 0 and second >= 0:
            options[one], options[other] = first, second
            return


@routine
def step_aside(genome: Genome, options: Indices, vns: Vns, rng: Rng) -> None:
    """Make one move of the current neighbourhood in a wolf's machine layer."""
    if vns.neighbourhood[0] == 0:
        _take_fastest(genome, options, rng)
    elif vns.neighbourhood[0] == 1:
        _relieve_busiest(genome, options, vns.load, rng)
    else:
        _trade_machines(genome, options, rng)
