"""Runs the leaders' searches side by side, each for its share of the budget."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import perf_counter
from typing import NamedTuple

from shopwolf.solver.budget import Pace

_FEWEST_ROUNDS, _MOST_ROUNDS = 8, 64
_LANES = 2


class Task(NamedTuple):
    """`run` takes a number of evaluations. Tasks of one `kind` are about equally fast."""

    kind: str
    run: Callable[[int], object]


class Rounds:
    """The clock sizes each round so that the last one ends with the time limit."""

    def __init__(self, pace: Pace, operations: int, threads: int) -> None:
        self._pace, self._threads = pace, min(threads, _LANES)
        self._pool = ThreadPoolExecutor(1, "search")
        # Reading the result out takes about as long as setting the search up did.
        self._reserve = pace.elapsed
        self._speed: dict[str, float] = {}
        self._first_guess = 1 / (1e-6 + 5e-8 * operations)
        count = pace.grant(pace.effort // 1000, lambda seconds: seconds / 0.012)
        self.count = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, count))
        # A small problem is exhausted long before any usual limit.
        self._enough = int(min(1e9, 200 * operations**2.5)) // self.count + 1
        self.done = self.evaluations = 0

    def close(self) -> None:
        self._pool.shutdown()

    def _by_clock(self, kind: str, seconds: float) -> float:
        share = (seconds - self._reserve) / (self.count - self.done) * self._threads / _LANES
        return min(self._enough, share * self._speed.get(kind, self._first_guess))

    def run(self, tasks: Sequence[Task]) -> bool:
        """Run one round of two tasks. Returns whether the budget allowed any work."""
        share = min(self._enough, -(-self._pace.effort // (self.count * _LANES)))
        grants = [self._pace.grant(share, partial(self._by_clock, task.kind)) for task in tasks]
        first, second = (partial(self._timed, *pair) for pair in zip(tasks, grants, strict=True))
        if self._threads > 1:
            other = self._pool.submit(second)
            first()
            other.result()
        else:
            first()
            second()
        self.done += 1
        self.evaluations += sum(grants)
        self._pace.report(self.done / self.count)
        return any(grants)

    def _timed(self, task: Task, evaluations: int) -> None:
        if evaluations:
            began = perf_counter()
            task.run(evaluations)
            self._speed[task.kind] = evaluations / (perf_counter() - began)
