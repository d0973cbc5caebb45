"""The search as a live step gets it: on its own thread, under a deadline, and on record."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from time import monotonic

import structlog

from shopwolf.adapters.engine.faults import SearchError, describe
from shopwolf.adapters.journal.records import SearchRecord
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.pace import Progress

log = structlog.get_logger()

Complete = Callable[[Problem, Budget, int, Progress | None], Solution]

# Real seconds past its time limit after which a search is given up.
PATIENCE = 5.0
_PATIENCE_BY_EFFORT = 600.0
_POLL = 0.05

OVERRAN = "the search overran its time limit"


class Stopped(BaseException):
    """The engine is closing. The core lets this pass, where it would answer an `Exception`."""


class LiveSearch:
    """The `search` of one step. With a `refusal` it fails at once, which yields the fallback.

    `reserve` is the seconds that the step is likely to need after its search. `ended` is when the
    search returned, or ran out of time if that came first.
    """

    def __init__(
        self, complete: Complete, closing: threading.Event, refusal: str | None, reserve: float
    ) -> None:
        self.record: SearchRecord | None = None
        self.seconds = 0.0
        self.ended: float | None = None
        self._reserve = reserve
        self._complete = complete
        self._closing = closing
        self._refusal = refusal
        self._step_began = monotonic()
        self._abandoned = False

    def __call__(self, problem: Problem, seed: int) -> Solution:
        began = monotonic()
        try:
            solution = self._search(problem, seed)
        except SearchError as error:
            self.record = SearchRecord(seed=seed, fallback=str(error))
            raise
        finally:
            self._abandoned = True
            self.seconds = monotonic() - began
        self.record = SearchRecord(seed=seed, work=list(solution.work))
        return solution

    def _search(self, problem: Problem, seed: int) -> Solution:
        """What the rest of the step takes comes off the time limit, up to half of it."""
        if self._refusal is not None:
            raise SearchError(self._refusal)
        settings = problem.shop.solver
        besides = monotonic() - self._step_began + self._reserve
        limit = settings.time_limit - min(besides, settings.time_limit / 2)
        budget = Budget(effort=settings.effort) if settings.effort else Budget(time_limit=limit)
        time_is_up = monotonic() + limit
        deadline = time_is_up + (_PATIENCE_BY_EFFORT if settings.effort else PATIENCE)
        result: Future[Solution] = Future()
        arguments = (result, problem, budget, seed)
        threading.Thread(target=self._run, args=arguments, name="search", daemon=True).start()
        while not wait([result], _POLL).done:
            if self._closing.is_set():
                raise Stopped
            if monotonic() > deadline:
                raise SearchError(OVERRAN)
        try:
            self.ended = monotonic() if settings.effort else min(monotonic(), time_is_up)
            return result.result()
        except Exception as error:
            log.exception("the search failed")
            raise SearchError(f"the search failed with {describe(error)}") from error

    def _run(self, result: Future[Solution], problem: Problem, budget: Budget, seed: int) -> None:
        try:
            result.set_result(self._complete(problem, budget, seed, self._end_if_abandoned))
        except BaseException as error:
            result.set_exception(error)

    def _end_if_abandoned(self, fraction: float) -> None:
        if self._abandoned:
            raise Stopped
