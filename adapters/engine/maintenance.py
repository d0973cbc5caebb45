"""The journal's chores, done between steps."""

from bisect import bisect_left
from operator import attrgetter
from time import monotonic

from shopwolf.adapters.journal.journal import Journal
from shopwolf.daemon.state.state import State

_PRUNE_EVERY = 3600


class Maintenance:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._noted = journal.restored.clock
        self._next_prune = monotonic()

    def run(self, state: State, now: int) -> None:
        self._journal.outbox.sweep()
        self.note_clock(state, now)
        if monotonic() >= self._next_prune and not self._journal.prune(now):
            self._next_prune = monotonic() + min(_PRUNE_EVERY, self._journal.retention)

    def note_clock(self, state: State, now: int) -> None:
        """Store the time whenever work has begun, for a restart whose clock is set back."""
        begun_then, begun_now = (
            bisect_left(state.operations, time, key=attrgetter("start"))
            for time in (max(self._noted, state.time), now)
        )
        if begun_now > begun_then:
            self._journal.note_clock(now)
            self._noted = now
