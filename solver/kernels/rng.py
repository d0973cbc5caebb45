"""Random numbers (SplitMix64) from a state that the caller owns."""

import math

import numpy as np
from numpy.typing import NDArray

from shopwolf.solver.kernels.arrays import signed
from shopwolf.solver.kernels.compiling.compiler import inline

Rng = NDArray[np.uint64]


def new_rng(seed: int, stream: int = 0) -> Rng:
    """A state for one thread. It is padded so that two states share no cache line."""
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64).astype(np.uint64)


@inline
def _bits(rng: Rng) -> int:
    """31 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(mixed >> np.uint64(33))


@inline
def below(rng: Rng, limit: int) -> int:
    """A whole number from 0 to `limit` - 1, for a limit under 2**32."""
    return (_bits(rng) * limit) >> 31


@inline
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(rng) + 0.5) / 2147483648.0


@inline
def allowance(rng: Rng, temperature: float) -> float:
    """By how much a trial may be worse and still be taken (the Metropolis rule)."""
    return -temperature * math.log(uniform(rng))


@inline
def near(rng: Rng, position: int, length: int, reach: int) -> int:
    """Another position of `length`, at most `reach` away. The same one if there is no other."""
    low, high = max(0, position - reach), min(length - 1, position + reach)
    other = low + below(rng, high - low)
    return min(high, other + (other >= position))
