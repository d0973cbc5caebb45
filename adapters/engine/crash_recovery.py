"""What to try next when the process keeps dying in a step.

A kill from outside looks like one from within, so suspicion grows slowly. After three deaths the
step goes without its search, which leaves it a few milliseconds long. Each death from then on
halves the events, and one that is fatal on its own twice is set aside.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwolf.adapters.journal.records import Entry

CRASHES_TOLERATED = 3
_DEATHS_ALONE = 2


class Attempt(NamedTuple):
    """A step over the events numbered `first` to `last`; both are 0 for a step without any."""

    first: int
    last: int
    searching: bool

    @property
    def mark(self) -> str:
        return f"{self.first} {self.last} {self.searching:d}"


class Course(NamedTuple):
    """The events for the next step. If `guilty`, the one event is to be set aside instead."""

    entries: Sequence[Entry]
    searching: bool = True
    guilty: bool = False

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


def choose(entries: Sequence[Entry], fatal: Sequence[Attempt]) -> Course:
    """`fatal` holds the attempts that ended in a death and whose events are not all decided."""
    if len(fatal) < CRASHES_TOLERATED:
        return Course(entries)
    last = min(attempt.last for attempt in fatal)
    suspects = [entry for entry in entries if entry.number <= last]
    if all(attempt.searching for attempt in fatal):
        return Course(suspects, searching=False)
    course = Course(suspects[: (len(suspects) + 1) // 2], searching=False)
    guilty = len(suspects) == 1 and fatal.count(course.attempt) >= _DEATHS_ALONE
    return course._replace(guilty=guilty)
