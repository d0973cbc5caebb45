"""MOGWO (Mirjalili et al., 2016) and MOPSO (Coello et al., 2004), on random keys."""

import moocore
import numpy as np

from benchmarks.peers.evaluator import Evaluator
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.kernels.paper.pack import ARCHIVE_SIZE, LEADERS, WOLVES

GRID_CELLS = 10
LEADER_PRESSURE = 4
DELETION_PRESSURE = 2

# The best of a few settings tried on other cases than the study's.
MOGWO_REACH = 3.0  # where `a` starts; the published 2 explores too little on random keys
INERTIA = 0.6
OWN_PULL = 1.0
LEADER_PULL = 1.0
MUTATED_KEYS = 2  # for each particle and iteration


class Grid:
    """Non-dominated positions, in the adaptive grid that both algorithms draw leaders from."""

    def __init__(self, keys: Floats, scores: Floats, rng: np.random.Generator) -> None:
        self.keys, self.scores, self._rng = keys[:0], scores[:0], rng
        self.add(keys, scores)

    def add(self, keys: Floats, scores: Floats) -> None:
        keys, scores = np.vstack([keys, self.keys]), np.vstack([scores, self.scores])
        kept = np.flatnonzero(moocore.is_nondominated(scores))
        if (surplus := len(kept) - ARCHIVE_SIZE) > 0:
            chances = _chances(scores[kept], DELETION_PRESSURE)
            kept = np.delete(kept, self._rng.choice(len(kept), surplus, replace=False, p=chances))
        self.keys, self.scores = keys[kept], scores[kept]

    def leaders(self, count: int) -> Floats:
        """Distinct leaders for each of the swarm, as far as there are any: [count, swarm, key]."""
        chances = _chances(self.scores, -LEADER_PRESSURE)
        race = self._rng.exponential(size=(len(chances), WOLVES)) / chances[:, np.newaxis]
        return self.keys[np.argsort(race, axis=0)[np.arange(count) % len(chances)]]


def mogwo(evaluator: Evaluator, seed: int) -> None:
    rng = np.random.default_rng(seed)
    pack = rng.uniform(-1, 1, (WOLVES, evaluator.key_count))
    grid = Grid(pack, evaluator.of_keys((pack + 1) / 2), rng)
    while (progress := evaluator.progress) < 1:
        leaders, reach = grid.leaders(LEADERS), MOGWO_REACH * (1 - progress)
        distance = np.abs(rng.uniform(0, 2, leaders.shape) * leaders - pack)
        pack = (leaders - rng.uniform(-reach, reach, leaders.shape) * distance).mean(axis=0)
        pack = pack.clip(-1, 1)
        grid.add(pack, evaluator.of_keys((pack + 1) / 2))


def mopso(evaluator: Evaluator, seed: int) -> None:
    rng = np.random.default_rng(seed)
    swarm = rng.random((WOLVES, evaluator.key_count))
    velocity, best, best_scores = np.zeros_like(swarm), swarm.copy(), evaluator.of_keys(swarm)
    grid = Grid(swarm, best_scores, rng)
    while evaluator.progress < 1:
        velocity *= INERTIA
        velocity += OWN_PULL * rng.random(swarm.shape) * (best - swarm)
        velocity += LEADER_PULL * rng.random(swarm.shape) * (grid.leaders(1)[0] - swarm)
        swarm = swarm + velocity
        velocity[(swarm < 0) | (swarm > 1)] *= -1
        swarm = swarm.clip(0, 1)
        mutated = rng.integers(swarm.size, size=MUTATED_KEYS * WOLVES)
        swarm.flat[mutated] = rng.random(len(mutated))
        scores = evaluator.of_keys(swarm)
        grid.add(swarm, scores)
        undecided = (scores < best_scores).any(axis=1) & (rng.random(WOLVES) < 0.5)
        better = (scores <= best_scores).all(axis=1) | undecided
        best[better], best_scores[better] = swarm[better], scores[better]


def _chances(scores: Floats, pressure: float) -> Floats:
    """A cell is drawn by its number of members to the power `pressure`, then any member of it."""
    span = np.maximum(np.ptp(scores, axis=0), 1e-9)
    cell = np.minimum((scores - scores.min(axis=0)) / span * GRID_CELLS, GRID_CELLS - 1).astype(int)
    members = (cell[:, np.newaxis] == cell).all(axis=2).sum(axis=1)
    weights = members ** (pressure - 1.0)
    return weights / weights.sum()
