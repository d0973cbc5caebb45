"""The study's runs, spread over processes, and the IGD and hypervolume of their fronts."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cache
from itertools import product
from typing import NamedTuple

import moocore
import numpy as np
from rich.console import Console
from rich.progress import track

from benchmarks.checked import checked
from benchmarks.contenders import CONTENDERS
from benchmarks.instances import paper_case
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.model import Budget

Size = tuple[int, int]

NAMES = list(CONTENDERS)
REFERENCE_POINT = 1.1

case = cache(paper_case)


class Results(NamedTuple):
    """Arrays are indexed by case, contender (as in NAMES) and run."""

    cases: list[str]
    fronts: np.ndarray  # of arrays with a row (f1, f2) for each plan
    igd: Floats
    hypervolume: Floats


def run_all(pool: Executor, sizes: Sequence[Size], runs: int, budget: Budget) -> Results:
    jobs = list(product(sizes, NAMES, range(1, runs + 1), [budget]))
    fronts = np.empty((len(sizes), len(NAMES), runs), object)
    done = track(pool.map(_front, jobs), "Searching", len(jobs), console=Console(stderr=True))
    for index, front in enumerate(done):
        fronts[np.unravel_index(index, fronts.shape)] = front
    igd, hypervolume = np.stack([indicators(of_case) for of_case in fronts], axis=1)
    return Results([case(*size).shop.name for size in sizes], fronts, igd, hypervolume)


def _front(job: tuple[Size, str, int, Budget]) -> Floats:
    size, name, seed, budget = job
    solution = CONTENDERS[name](case(*size), budget, seed)
    checked(case(*size), solution.operations)
    return moocore.filter_dominated(np.array(solution.front)[:, :2])


def indicators(fronts: np.ndarray) -> Floats:
    """IGD and hypervolume of one case's fronts, with each objective scaled to 0..1 over all.

    As in the paper, the true front is taken to be the best of all runs together.
    """
    points = np.vstack(list(fronts.flat))
    best, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-9)
    true_front = moocore.filter_dominated((points - best) / span)
    scaled = [(front - best) / span for front in fronts.flat]
    igd = [moocore.igd(front, ref=true_front) for front in scaled]
    hypervolume = [moocore.hypervolume(front, ref=REFERENCE_POINT) for front in scaled]
    return np.reshape([igd, hypervolume], (2, *fronts.shape))
