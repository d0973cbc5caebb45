"""Questions about the past, answered from the journal without holding up its writers."""

from collections.abc import Callable
from itertools import islice

from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.journal import changes, recent
from shopwolf.adapters.journal.journal import Journal
from shopwolf.config.limits import RETRACTION_DAYS
from shopwolf.config.times import DAY
from shopwolf.daemon.explain.views import order_changes
from shopwolf.daemon.messages.documents import OrderChange
from shopwolf.daemon.state.state import initial

RECENT = RETRACTION_DAYS * DAY


class UnknownRevisionError(Exception):
    """The journal cannot tell what changed since a revision."""

    def __init__(self, revision: int, oldest: int, current: int) -> None:
        self.is_ahead = revision > current
        why = (
            f"is beyond the current one, which is {current}"
            if self.is_ahead
            else f"is past the retention or was lost in a restore; the oldest kept is {oldest}"
        )
        super().__init__(f"since: revision {revision} {why}. since=0 lists every order")


class History:
    def __init__(
        self, journal: Journal, snapshot: Callable[[], Snapshot], now: Callable[[], int]
    ) -> None:
        self._journal = journal
        self._snapshot = snapshot
        self._now = now

    def changes(self, since: int) -> tuple[int, list[OrderChange]]:
        """The current revision, and the orders whose finish or state differs from then."""
        with self._journal.reading() as connection:
            with self._journal.turn():  # Both of one moment.
                oldest, state = changes.oldest(connection), self._snapshot().state
            if since == 0:
                return state.revision, order_changes(initial(state.shop), state)
            found = [] if since == state.revision else changes.since(connection, since)
        if found is None:
            oldest = state.revision if oldest is None else oldest
            raise UnknownRevisionError(since, oldest, state.revision)
        return state.revision, found

    def revision_at(self, time: int) -> int:
        """The revision that held at a time, or the oldest that is kept."""
        current = self._snapshot().state.revision
        with self._journal.reading() as connection:
            revision = changes.revision_at(connection, time)
        return current if revision is None else revision

    def events(
        self, limit: int, *, order: str | None = None, reports: bool = True
    ) -> list[recent.RecentEvent]:
        """The latest accepted events of the days in which they can be retracted."""

        def is_wanted(one: recent.RecentEvent) -> bool:
            is_report = one["event"]["type"].startswith("operation.")
            return order in (None, one["event"].get("order")) and (reports or not is_report)

        with self._journal.reading() as connection:
            found = recent.events(connection, self._snapshot().shop, self._now() - RECENT)
            return list(islice(filter(is_wanted, found), limit))

    def troubles(self) -> list[recent.Trouble]:
        with self._journal.reading() as connection:
            return recent.troubles(connection, self._snapshot().shop)
