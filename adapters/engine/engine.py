"""The daemon without its transports."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

import structlog

from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import Clock, ShopClock
from shopwolf.adapters.engine.committer import Committer
from shopwolf.adapters.engine.decider import Decider
from shopwolf.adapters.engine.draft_store import Draft, DraftStore
from shopwolf.adapters.engine.drafting import Committed, Drafting
from shopwolf.adapters.engine.history import History
from shopwolf.adapters.engine.maintenance import Maintenance
from shopwolf.adapters.engine.observer import LogObserver, NewsCounter, Observer, Observers
from shopwolf.adapters.engine.quiet_search import QuietSearch
from shopwolf.adapters.engine.reception import Incoming, Reception
from shopwolf.adapters.engine.search import Complete, Stopped
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.inputs.binary_mode import NO_ATTRIBUTES, Attributes
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.journal.journal import Journal
from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.facts.shop_change import plans_alike
from shopwolf.daemon.messages.documents import Quote, Receipt
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.solver import modes

log = structlog.get_logger()

# Real seconds between looks at the clock, which may jump or change its speed.
_TICK = 0.1

Message = tuple[bytes, str | None] | tuple[bytes, str | None, Attributes] | Incoming


class ShopRefusal(NamedTuple):
    time: int
    problems: tuple[str, ...]


class Engine:
    """Takes messages in, decides on a thread of its own, and fills the outbox. Thread-safe.

    Making one locks the state folder and restores the journal's last state, with no search.
    `shop_refusal` is set from when a shop file is refused until one is taken.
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
        self.shop_file = shop_file
        self.clock = clock or Clock()
        self.outbox = journal.outbox
        self.drafts = DraftStore(self.now)
        self.history = History(journal, self.snapshot, self.now)
        self.failure: BaseException | None = None
        self.shop_refusal: ShopRefusal | None = None
        self._shop_clock = shop_clock = ShopClock(self.clock, journal.loaded.clock)
        self._backlog = backlog = Backlog(journal.loaded.undecided)
        self._news = NewsCounter()
        self._observers = everyone = Observers([LogObserver(), self._news, *observers, self.drafts])
        self._reception = reception = Reception(journal, backlog, everyone)
        self._committer = Committer(journal, backlog, shop_clock, everyone)
        self._decider = decider = Decider(journal, backlog, shop_clock, self._committer, complete)
        self._drafting = Drafting(self.drafts, journal, backlog, reception, decider, shop_clock)
        self._quiet = QuietSearch(decider, backlog)
        self._maintenance = Maintenance(journal)
        tasks = {"engine": self._work, "chores": self._do_chores, "quiet": self._quiet.run}
        self._threads = [
            threading.Thread(target=self._run, args=(task,), name=name, daemon=True)
            for name, task in tasks.items()
        ]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        """Apply the shop file, and begin deciding. If it conflicts with open work, the last stays.

        Its solver settings hold from the first search on: the old ones may be why it was stopped.
        """
        with self._decider.turn:
            self._decider.skip_lost_revisions()
            old, new = self.snapshot().shop, self.shop_file.shop
            last_good = old.model_copy(update={"solver": new.solver})
            if self._backlog and not plans_alike(old, new):
                self._change_shop(last_good)
            try:
                self._take(self.shop_file)
            except InputError as error:
                self.refuse_shop(error.problems)
                self._take(ShopFile.model_construct(**dict(self.shop_file) | dict(last_good)))
        for thread in self._threads:
            thread.start()

    @property
    def alive(self) -> bool:
        return all(thread.is_alive() for thread in self._threads)

    @property
    def undecided(self) -> int:
        """How many accepted events wait for their decision."""
        return len(self._backlog)

    @property
    def news(self) -> int:
        """Changes with every receipt, draft and refused shop file."""
        return self._news.count + self.drafts.version

    def now(self) -> int:
        return self._shop_clock.now()

    def snapshot(self) -> Snapshot:
        return self._committer.snapshot

    def receive(
        self,
        payload: bytes,
        address: str | None,
        attributes: Attributes = NO_ATTRIBUTES,
        over_http: bool = False,
    ) -> list[Receipt]:
        """Answer a message once it is on disk. After a `JournalError` it must not be acked."""
        return self.receive_all([Incoming(payload, address, attributes, over_http)])

    def receive_all(self, messages: Iterable[Message]) -> list[Receipt]:
        """The same for several messages in one commit, so that a burst shares the disk's wait."""
        incoming = [Incoming(*message) for message in messages]
        receipts = self._reception.receive(
            incoming, self.shop_file, lambda: self.snapshot().state, self.now()
        )
        if any(receipt["status"] == "accepted" for receipt in receipts):
            self._quiet.interrupt()
        return receipts

    def quote(self, request: object, *, earliest: bool = True) -> Quote:
        """Runs on the caller's thread, against the latest snapshot."""
        return self._drafting.quote(request, earliest=earliest)

    def draft(self, items: Sequence[Event | Rejection]) -> Draft:
        """Runs as a quote does. Raises `NoDraftError` if every event is rejected."""
        return self._drafting.make(items)

    def commit(self, draft_id: str) -> Committed | None:
        """None if there is no such draft. Raises `StaleDraftError` if it does not hold any more."""
        self._quiet.interrupt()
        return self._drafting.commit(draft_id)

    def decide(self) -> None:
        """Take one step now, without gathering."""
        with self._decider.turn:
            self._quiet.interrupt()
            self._decider.decide(notice=2 * _TICK)

    def reload(self, shop_file: ShopFile) -> None:
        """Change the shop, or raise `InputError` and keep the old one."""
        with self._decider.turn:
            self._quiet.interrupt()
            self._take(shop_file)
            self.shop_refusal = None

    def refuse_shop(self, problems: Sequence[str]) -> None:
        """Make it known that the daemon does not run on the shop file that is on disk."""
        self.shop_refusal = ShopRefusal(self.now(), tuple(problems))
        self._observers.on_shop_refused(problems)

    def pass_revision(self, published: int) -> None:
        """Before `start`: the broker retains this revision. If it is ahead, this is an old copy."""
        with self._decider.turn:
            self._decider.skip_lost_revisions(published)

    def catch_up(self) -> None:
        """Queue the current plan now, if reports have left the published one behind."""
        self._committer.catch_up()

    def republish(self) -> None:
        """Queue the plan and the machine queues again, for a broker that may have lost them."""
        self._committer.publications.repeat()

    def close(self) -> None:
        """Abandon a running search and free the folder. Its events are decided after a restart."""
        if self._decider.closing.is_set():
            return
        self._decider.closing.set()
        self._quiet.interrupt()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()
        with self._decider.turn:
            with suppress(JournalError):  # The folder must be freed on a full disk too.
                self._maintenance.note_clock(self.snapshot().state, self.now())
            self._journal.close()

    def _take(self, shop_file: ShopFile) -> None:
        """Accepted events are decided first, so that a change cannot orphan their orders unseen."""
        with suppress(Stopped):
            if not plans_alike(self.snapshot().shop, shop_file.shop):
                self._decider.decide_backlog()
            self._change_shop(shop_file.shop)
            self.shop_file = shop_file
            self._journal.retention = shop_file.journal.retention

    def _change_shop(self, shop: Shop) -> None:
        if shop.model_dump() != self.snapshot().shop.model_dump():
            self._decider.change_shop(shop)

    def _work(self) -> None:
        decider = self._decider
        while not decider.closing.is_set():
            ripe = self._backlog.ripens(self.shop_file.mqtt.gather, _TICK)
            with decider.turn:
                if ripe if self._backlog else decider.is_due(notice=2 * _TICK):
                    self.decide()

    def _do_chores(self) -> None:
        """On a thread of their own, so that the retained plan catches up during a search too."""
        while not self._decider.closing.wait(_TICK):
            if self._committer.publications.is_due:
                self.catch_up()
            self._maintenance.run(self.snapshot().state, self.now())

    def _run(self, task: Callable[[], None]) -> None:
        try:
            task()
        except Stopped:
            pass
        except Exception as error:
            self.failure = error
            log.error(
                "the engine stopped", cause=str(error), exc_info=not isinstance(error, JournalError)
            )
