"""pymoo's NSGA-II on the paper's two-layer encoding, with its operators compiled.

An individual is one row: the sequence, then the machine layer.
"""

import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from benchmarks.peers.evaluator import Evaluator
from shopwolf.solver.kernels.paper.genes import Genome, Wolves, new_wolves, randomise
from shopwolf.solver.kernels.paper.pack import WOLVES
from shopwolf.solver.kernels.paper.variation import Splice, cross, mutate, new_splice
from shopwolf.solver.kernels.rng import Rng, new_rng

# The best of a few settings tried on other cases than the study's. pymoo removes duplicates.
CROSSOVER_RATE = 0.9
MUTATION_RATE = 1.0


def nsga2(evaluator: Evaluator, seed: int) -> None:
    rng = new_rng(seed)
    start = new_wolves(evaluator.genome, WOLVES)
    _randomise_all(evaluator.genome, start, rng)
    algorithm = NSGA2(
        pop_size=WOLVES,
        sampling=np.hstack(start),
        crossover=_Pox(evaluator.genome, rng),
        mutation=_SwapOrRedraw(evaluator.genome, rng),
    )
    _run(algorithm, _Shop(evaluator), evaluator, seed)


def stock_nsga2(evaluator: Evaluator, seed: int) -> None:
    """With pymoo's own operators, on random keys. Only its run time is reported."""
    _run(NSGA2(pop_size=WOLVES), _KeyedShop(evaluator), evaluator, seed)


def _run(algorithm: NSGA2, shop: Problem, evaluator: Evaluator, seed: int) -> None:
    algorithm.setup(shop, termination=NoTermination(), seed=seed)
    algorithm.next()
    while evaluator.progress < 1:
        algorithm.next()


class _Shop(Problem):
    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__(n_var=2 * len(evaluator.genome.batch), n_obj=evaluator.objectives)
        self.evaluator = evaluator

    def _evaluate(self, rows: np.ndarray, out: dict, *_: object, **__: object) -> None:
        out["F"] = self.evaluator.of_wolves(_as_wolves(rows))


class _KeyedShop(Problem):
    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__(n_var=evaluator.key_count, n_obj=evaluator.objectives, xl=0.0, xu=1.0)
        self.evaluator = evaluator

    def _evaluate(self, keys: np.ndarray, out: dict, *_: object, **__: object) -> None:
        out["F"] = self.evaluator.of_keys(keys)


class _Pox(Crossover):
    def __init__(self, genome: Genome, rng: Rng) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=CROSSOVER_RATE)
        self.genome, self.splice, self.rng = genome, new_splice(genome), rng

    def _do(self, _problem: Problem, parents: np.ndarray, *_: object, **__: object) -> np.ndarray:
        wolves = _as_wolves(np.vstack([*parents, *parents]))
        _cross_pairs(self.genome, wolves, self.splice, self.rng)
        return np.hstack(wolves).reshape(2, *parents.shape)[1]


class _SwapOrRedraw(Mutation):
    def __init__(self, genome: Genome, rng: Rng) -> None:
        super().__init__(prob=MUTATION_RATE)
        self.genome, self.rng = genome, rng

    def _do(self, _problem: Problem, rows: np.ndarray, *_: object, **__: object) -> np.ndarray:
        wolves = _as_wolves(rows)
        _mutate_all(self.genome, wolves, self.rng)
        return np.hstack(wolves)


def _as_wolves(rows: np.ndarray) -> Wolves:
    return Wolves(*(np.array(layer, np.uint32, order="C") for layer in np.hsplit(rows, 2)))


@numba.njit
def _randomise_all(genome: Genome, wolves: Wolves, rng: Rng) -> None:
    for wolf in range(len(wolves.sequence)):
        randomise(genome, wolves, wolf, rng)


@numba.njit
def _cross_pairs(genome: Genome, wolves: Wolves, splice: Splice, rng: Rng) -> None:
    """The rows hold first parents, second parents, and room for a child of each."""
    pairs = len(wolves.sequence) // 4
    for parent in range(2 * pairs):
        mate = (parent + pairs) % (2 * pairs)
        cross(genome, wolves, splice, parent, mate, 2 * pairs + parent, rng)


@numba.njit
def _mutate_all(genome: Genome, wolves: Wolves, rng: Rng) -> None:
    for wolf in range(len(wolves.sequence)):
        mutate(genome, wolves, wolf, rng)
