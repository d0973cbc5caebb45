"""The search as a live step gets it: on its own thread, under a deadline, and on record."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from time import monotonic

import structlog

from shopwolf.adapters.journal.records import StepRecord
from shopwolf.daemon.admission.faults import SearchError, describe
from shopwolf.solver.budget import Progress
from shopwolf.solver.model import Budget, Problem, Solution

log = structlog.get_logger()

Complete = Callable[[Problem, Budget, int, Progress | None], Solution]

# Real seconds past its time limit after which a search is given up.
PATIENCE = 5.0
_PATIENCE_BY_EFFORT = 600.0
_POLL = 0.02

OVERRAN = "the search overran its time limit"


class Stopped(BaseException):
    """The search is not wanted any more. The core lets this pass, unlike an `Exception`."""


class LiveSearch:
    """The `search` of one step. With a `refusal` it fails at once, which yields the fallback.

    reserve:    the seconds that the step is likely to need after its search.
    time_limit: takes the place of the shop's time limit and effort.
    niceness:   how far it stands back for other threads.
    ended:      when the search returned, or ran out of time if that came first.
    """

    def __init__(
        self,
        complete: Complete,
        stop: threading.Event,
        refusal: str | None = None,
        reserve: float = 0,
        *,
        time_limit: float | None = None,
        niceness: int = 0,
    ) -> None:
        self.record = StepRecord()
        self.seconds = 0.0
        self.ended: float | None = None
        self._complete = complete
        self._stop = stop
        self._refusal = refusal
        self._reserve = reserve
        self._time_limit = time_limit
        self._niceness = niceness
        self._step_began = monotonic()
        self._abandoned = False

    def __call__(self, problem: Problem, seed: int) -> Solution:
        began, self._abandoned = monotonic(), False
        try:
            solution = self._search(problem, seed)
        except SearchError as error:
            self.record = StepRecord(seed=seed, fallback=str(error))
            raise
        finally:
            self._abandoned = True
            self.seconds = monotonic() - began
        self.record = StepRecord(seed=seed, work=list(solution.work))
        return solution

    def _search(self, problem: Problem, seed: int) -> Solution:
        """What the rest of the step takes comes off the time limit, up to half of it."""
        if self._refusal is not None:
            raise SearchError(self._refusal)
        settings = problem.shop.solver
        effort = None if self._time_limit else settings.effort
        allowed = self._time_limit or settings.time_limit
        limit = allowed - min(monotonic() - self._step_began + self._reserve, allowed / 2)
        budget = Budget(effort=effort) if effort else Budget(time_limit=limit)
        time_is_up = monotonic() + limit
        deadline = time_is_up + (_PATIENCE_BY_EFFORT if effort else PATIENCE)
        result: Future[Solution] = Future()
        arguments = (result, problem, budget, seed)
        threading.Thread(target=self._run, args=arguments, name="search", daemon=True).start()
        while not wait([result], _POLL).done:
            if self._stop.is_set():
                raise Stopped
            if monotonic() > deadline:
                raise SearchError(OVERRAN)
        try:
            self.ended = monotonic() if effort else min(monotonic(), time_is_up)
            return result.result()
        except Exception as error:
            log.exception("the search failed")
            raise SearchError(f"the search failed with {describe(error)}") from error

    def _run(self, result: Future[Solution], problem: Problem, budget: Budget, seed: int) -> None:
        try:
            _stand_back(self._niceness)
            result.set_result(self._complete(problem, budget, seed, self._end_if_unwanted))
        except BaseException as error:
            # Unread, it would keep the whole search in memory through its traceback.
            if not (self._abandoned or self._stop.is_set()):
                result.set_exception(error)

    def _end_if_unwanted(self, fraction: float) -> None:
        if self._abandoned or self._stop.is_set():
            raise Stopped


def _stand_back(niceness: int) -> None:
    """Only on Linux is a priority one thread's, and that of the threads that it starts."""
    if niceness and sys.platform == "linux":
        with suppress(OSError):
            os.nice(niceness)
