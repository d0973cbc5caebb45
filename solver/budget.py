"""Turns a budget into amounts of work, and records them so that a search can be repeated.

The clock only ever decides how large the next grant is. A search that is given the same grants
does the same things, on any machine and any number of threads.
"""

from collections.abc import Callable
from time import perf_counter

from shopwolf.solver.model import Budget

DEFAULT_EFFORT = 160_000

Progress = Callable[[float], None]


class Pace:
    """Hands out a budget. Its clock starts when it is made."""

    def __init__(self, budget: Budget, on_progress: Progress | None = None) -> None:
        self.work: list[int] = []
        self.report: Progress = on_progress or (lambda _: None)
        self._recorded = None if budget.work is None else iter(budget.work)
        self._began = perf_counter()
        self.time_limit = None if budget.effort or budget.work is not None else budget.time_limit
        self.effort = budget.effort or DEFAULT_EFFORT

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._began

    def grant(self, by_effort: int, by_clock: Callable[[float], float]) -> int:
        """The next amount: the recorded one, else `by_clock(seconds left)`, else `by_effort`."""
        if self._recorded is not None:
            amount = next(self._recorded, 0)
        elif self.time_limit is None:
            amount = by_effort
        else:
            amount = max(0, int(by_clock(self.time_limit - self.elapsed)))
        self.work.append(amount)
        return amount
