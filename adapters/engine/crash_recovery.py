"""What to try next when the process keeps dying in a step.

A kill from outside looks like one from within, so blame is slow. After three crashes the
step goes without its search, which leaves it a few milliseconds long. Each crash from then on
halves the events, and one that is fatal on its own twice is set aside.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwolf.adapters.journal.records import Entry

CRASHES_TOLERATED = 3
_CRASHES_ALONE = 2


class Attempt(NamedTuple):
    """A step over the events numbered `first` to `last`; both are 0 for a step without any."""

    first: int
    last: int
    searching: bool

    @property
    def mark(self) -> str:
        return f"{self.first} {self.last} {self.searching:d}"


class NextTry(NamedTuple):
    """The events for the next step. If `sets_aside`, the one event is to be set aside instead."""

    entries: Sequence[Entry]
    searching: bool = True
    sets_aside: bool = False

    @property
    def attempt(self) -> Attempt:
        if not self.entries:
            return Attempt(0, 0, self.searching)
        return Attempt(self.entries[0].number, self.entries[-1].number, self.searching)


def read_marks(marks: Iterable[str]) -> list[Attempt]:
    """A power cut can garble a mark; such a one says nothing."""
    rows = (mark.split() for mark in marks)
    numbers = (list(map(int, row)) for row in rows if len(row) == 3 and "".join(row).isdecimal())
    return [Attempt(first, last, bool(searching)) for first, last, searching in numbers]


def choose(entries: Sequence[Entry], fatal: Sequence[Attempt]) -> NextTry:
    """`fatal` holds the attempts that ended in a crash and whose events are not all decided."""
    if len(fatal) < CRASHES_TOLERATED:
        return NextTry(entries)
    last = min(attempt.last for attempt in fatal)
    suspects = [entry for entry in entries if entry.number <= last]
    if all(attempt.searching for attempt in fatal):
        return NextTry(suspects, searching=False)
    next_try = NextTry(suspects[: (len(suspects) + 1) // 2], searching=False)
    sets_aside = len(suspects) == 1 and fatal.count(next_try.attempt) >= _CRASHES_ALONE
    return next_try._replace(sets_aside=sets_aside)
