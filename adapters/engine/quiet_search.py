"""Goes on searching while orders are late and nothing arrives."""

import threading
from time import monotonic

import structlog

from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.decider import Decider
from shopwolf.adapters.engine.search import LiveSearch, Stopped
from shopwolf.adapters.journal.database import JournalError
from shopwolf.daemon.decide import improve, wants_quiet_search
from shopwolf.daemon.state.state import State

log = structlog.get_logger()

# Real seconds without a step before the time counts as quiet.
QUIET_AFTER = 1.0
# And for each operation, since setting a search up cannot be interrupted.
_QUIET_PER_OPERATION = 0.001
NICENESS = 10


class QuietSearch:
    """Each round is twice as long as the last, so an easy gain comes soon and a hard one at all.

    The rounds go on after a gain, until the time is used up.
    A round takes the decider's turn only to commit, and only a round that pays is journalled.
    """

    def __init__(self, decider: Decider, backlog: Backlog) -> None:
        self._decider = decider
        self._backlog = backlog
        self._interrupted = threading.Event()

    def interrupt(self) -> None:
        """Something happened: the round under way is dropped, and the quiet time begins anew."""
        self._interrupted.set()

    def run(self) -> None:
        """Until the engine closes. A start is no interruption, so a fatal search cannot recur."""
        while self._interrupted.wait() and not self._decider.closing.is_set():
            self._interrupted.clear()
            size = len(self._decider.committer.snapshot.state.operations)
            pause = QUIET_AFTER + size * _QUIET_PER_OPERATION
            if self._decider.closing.is_set() or self._interrupted.wait(pause):
                self._interrupted.set()
                continue
            try:
                self._use_quiet_time()
            except Stopped:
                pass
            except JournalError:
                raise
            except Exception:
                log.exception("the quiet search failed")

    def _use_quiet_time(self) -> None:
        with self._decider.turn:  # A step under way is no quiet time.
            state = self._decider.committer.snapshot.state
        if not wants_quiet_search(state):
            return
        left, seconds, number = state.shop.policy.quiet_search, state.shop.solver.time_limit, 0
        while left > 0 and not self._backlog and not self._interrupted.is_set():
            state = self._decider.committer.snapshot.state
            seconds = left if left < 1.5 * seconds else seconds
            if not self._round(state, seconds, number):
                return
            left, seconds, number = left - seconds, 2 * seconds, number + 1

    def _round(self, state: State, seconds: float, number: int) -> bool:
        """Search for a plan that takes effect when the round is over. Returns whether to go on."""
        decider, committer, began = self._decider, self._decider.committer, monotonic()
        time = decider.delay.effective_time(state, seconds)
        if committer.wake is not None and committer.wake <= time:
            return False
        search = LiveSearch(
            decider.complete, self._interrupted, time_limit=seconds, niceness=NICENESS
        )
        step = improve(state, time, lambda problem, seed: search(problem, seed ^ number))
        if "fallback" in search.record or step.failure is not None:
            return False
        if not step.decisions:
            return True
        if self._interrupted.wait(began + seconds - monotonic()):
            return False
        with decider.turn:
            if committer.snapshot.state is not state or self._backlog:
                return False
            encoded = committer.encode(step, search.record | {"quiet": True})
            if not decider.delay.is_overtaken(state, step.state):
                committer.commit(encoded, (), began)
        return step.proposal is None
