"""The journal's chores, done beside the steps."""

from bisect import bisect_left
from operator import attrgetter
from time import monotonic

from shopwolf.adapters.journal import changes
from shopwolf.adapters.journal.journal import Journal
from shopwolf.daemon.state.state import State

_PRUNE_EVERY = 3600


class Maintenance:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._noted = journal.loaded.clock
        self._next_prune = monotonic()
        self._next_join = journal.loaded.state.revision

    def run(self, state: State, now: int) -> None:
        self._journal.outbox.sweep()
        self.note_clock(state, now)
        if state.revision >= self._next_join:
            self._join_changes()
            self._next_join = state.revision + changes.JOINED_ROWS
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

    def _join_changes(self) -> None:
        with self._journal.reading() as connection:
            span = changes.to_join(connection)
        if span is not None:
            with self._journal.writing():
                self._journal.add_changes(span)
