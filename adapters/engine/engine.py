"""The daemon without its transports."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

import structlog

from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import Clock, Ratchet
from shopwolf.adapters.engine.decider import Decider
from shopwolf.adapters.engine.maintenance import Maintenance
from shopwolf.adapters.engine.observer import Audience, Logbook, Observer
from shopwolf.adapters.engine.reception import Incoming, Reception
from shopwolf.adapters.engine.search import Complete, Stopped
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.journal.journal import Journal
from shopwolf.config.shop import ShopFile
from shopwolf.daemon.facts.shop_change import plans_alike
from shopwolf.daemon.messages.documents import Quote, Receipt
from shopwolf.daemon.quote import quote
from shopwolf.solver import modes

log = structlog.get_logger()

# Real seconds between looks at the clock, which may jump or change its speed.
_TICK = 0.1


class Engine:
    """Takes messages in, decides on a thread of its own, and fills the outbox. Thread-safe.

    Making one locks the state folder and restores the journal's last state, with no search.
    """

    def __init__(
        self,
        shop_file: ShopFile,
        folder: Path,
        clock: Clock | None = None,
        observers: Iterable[Observer] = (),
        complete: Complete = modes.complete,
    ) -> None:
        self._journal = journal = Journal(folder, shop_file)
        self.clock = clock or Clock()
        self.outbox = journal.outbox
        self.failure: BaseException | None = None
        self._shop_file = shop_file
        self._ratchet = Ratchet(self.clock, journal.restored.clock)
        self._backlog = Backlog(journal.restored.undecided)
        audience = Audience([Logbook(), *observers])
        self._reception = Reception(journal, self._backlog, audience)
        self._decider = Decider(journal, self._backlog, self._ratchet, audience, complete)
        self._maintenance = Maintenance(journal)
        self._deciding = threading.RLock()
        self._worker = threading.Thread(target=self._work, name="engine", daemon=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        """Apply the shop file if it is not the journal's, and begin deciding.

        Its solver settings hold from the first search on: the old ones may be why it was stopped.
        """
        old, new = self.snapshot().shop, self._shop_file.shop
        if self._backlog and old.solver != new.solver and not plans_alike(old, new):
            self._decider.change_shop(old.model_copy(update={"solver": new.solver}))
        self.reload(self._shop_file)
        self._worker.start()

    @property
    def alive(self) -> bool:
        return self._worker.is_alive()

    @property
    def undecided(self) -> int:
        """How many accepted events wait for their decision."""
        return len(self._backlog)

    def now(self) -> int:
        return self._ratchet.now()

    def snapshot(self) -> Snapshot:
        return self._decider.snapshot

    def receive(self, payload: bytes, topic_suffix: str | None) -> list[Receipt]:
        """Answer a message once it is on disk. After a `JournalError` it must not be acked."""
        return self.receive_all([(payload, topic_suffix)])

    def receive_all(self, messages: Iterable[Incoming]) -> list[Receipt]:
        """The same for several messages in one commit, so that a burst shares the disk's wait."""
        state, now = self.snapshot().state, self.now()
        return self._reception.receive(messages, self._shop_file, state, now)

    def quote(self, request: object, *, earliest: bool = True) -> Quote:
        """Runs on the caller's thread, against the latest snapshot."""
        return quote(self.snapshot().state, request, self.now(), earliest=earliest)

    def decide(self) -> None:
        """Take one step now, without gathering."""
        with self._deciding:
            self._decider.decide(notice=2 * _TICK)

    def reload(self, shop_file: ShopFile) -> None:
        """Change the shop, or raise `InputError` and keep the old one.

        Unless only settings change, accepted events are decided first, so that the change cannot
        orphan their orders unseen.
        """
        with self._deciding, suppress(Stopped):
            old, new = self.snapshot().shop, shop_file.shop
            if not plans_alike(old, new):
                self._decide_backlog()
            if new.model_dump() != old.model_dump():
                self._decider.change_shop(new)
            self._shop_file = shop_file
            self._journal.retention = shop_file.journal.retention

    def _decide_backlog(self) -> None:
        accepted = {entry.number for entry in self._backlog.entries()}
        while any(entry.number in accepted for entry in self._backlog.entries()):
            self.decide()

    def republish(self) -> None:
        """Queue the plan and the machine queues again, for a broker that may have lost them."""
        self._decider.republish()

    def close(self) -> None:
        """Abandon a running search and free the folder. Its events are decided after a restart."""
        if self._decider.closing.is_set():
            return
        self._decider.closing.set()
        if self._worker.is_alive():
            self._worker.join()
        with self._deciding:
            with suppress(JournalError):  # The folder must be freed on a full disk too.
                self._maintenance.note_clock(self.snapshot().state, self.now())
            self._journal.close()

    def _work(self) -> None:
        try:
            while not self._decider.closing.is_set():
                ripe = self._backlog.ripens(self._shop_file.mqtt.gather, _TICK)
                with self._deciding:
                    if ripe if self._backlog else self._decider.is_due(notice=2 * _TICK):
                        self.decide()
                self._maintenance.run(self.snapshot().state, self.now())
        except Stopped:
            pass
        except Exception as error:
            self.failure = error
            log.error(
                "the engine stopped", cause=str(error), exc_info=not isinstance(error, JournalError)
            )
