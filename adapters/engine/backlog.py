"""Accepted events that wait for a decision, and when they count as one disturbance."""

import threading
from collections.abc import Sequence
from time import monotonic

from shopwolf.adapters.journal.records import Entry

# A steady stream never leaves a gap, so gathering also ends after this many times `gather`.
LONGEST_GATHER = 10


def gathered_at(first: float, last: float, gather: float) -> float:
    """When a disturbance closes, given the arrivals of its first and its latest event."""
    return min(last + gather, first + LONGEST_GATHER * gather)


class Backlog:
    """Intake adds, the worker removes. Events from before a restart are ripe at once."""

    def __init__(self, undecided: Sequence[Entry]) -> None:
        self._waiting = [(entry, -float("inf")) for entry in undecided]
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._waiting)

    def entries(self) -> list[Entry]:
        with self._changed:
            return [entry for entry, _ in self._waiting]

    def add(self, entries: Sequence[Entry]) -> None:
        with self._changed:
            if entries and not self._waiting:
                self._changed.notify()
            arrival = monotonic()
            self._waiting += [(entry, arrival) for entry in entries]

    def remove(self, entries: Sequence[Entry]) -> None:
        numbers = {entry.number for entry in entries}
        with self._changed:
            self._waiting = [pair for pair in self._waiting if pair[0].number not in numbers]

    def ripens(self, gather: float, timeout: float) -> bool:
        """Wait until a disturbance is complete, or say after `timeout` that none is."""
        give_up = monotonic() + timeout
        with self._changed:
            while True:
                now, ripe = monotonic(), float("inf")
                if self._waiting:
                    ripe = gathered_at(self._waiting[0][1], self._waiting[-1][1], gather)
                if now >= min(ripe, give_up):
                    return now >= ripe
                self._changed.wait(min(ripe, give_up) - now)
