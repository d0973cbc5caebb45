"""Runs one step of the core and commits it. Until that commit, nothing has happened."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic

import structlog

from shopwolf.adapters.engine import crash_recovery
from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import ShopClock
from shopwolf.adapters.engine.committer import Committer, EncodedStep
from shopwolf.adapters.engine.decision_delay import DecisionDelay
from shopwolf.adapters.engine.search import OVERRAN, Complete, LiveSearch, Stopped
from shopwolf.adapters.journal import backups
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.journal.journal import Journal
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.records import Entry, StepRecord
from shopwolf.config.shop import Shop
from shopwolf.daemon.admission import faults, intake
from shopwolf.daemon.decide import Decided, change_shop, decide

Move = Callable[[int, LiveSearch], Decided]

log = structlog.get_logger()
_AFTER_CRASHES = "the process died repeatedly in this step"


class Decider:
    """Whoever takes a step holds `turn`, from reading the state to the commit.

    wrap_up: the seconds that the last step took after its search.
    """

    def __init__(
        self,
        journal: Journal,
        backlog: Backlog,
        shop_clock: ShopClock,
        committer: Committer,
        complete: Complete,
    ) -> None:
        self.turn = threading.RLock()
        self.closing = threading.Event()
        self.committer = committer
        self.complete = complete
        self.delay = DecisionDelay(shop_clock)
        self._journal = journal
        self._backlog = backlog
        self._shop_clock = shop_clock
        self.wrap_up = 0.0
        self._copied = journal.copied()

    def is_due(self, notice: float) -> bool:
        """Whether the core wants a step that must begin within `notice` seconds to be on time."""
        state, wake = self.committer.snapshot.state, self.committer.wake
        horizon = self.delay.effective_time(state, state.shop.solver.time_limit + notice)
        return wake is not None and wake <= horizon

    def decide(self, notice: float = 0) -> None:
        """Take a step over the backlog, or set aside the event that prevents it."""
        self.skip_lost_revisions()
        began, crashes = monotonic(), self._journal.crashes
        next_try = crash_recovery.choose(
            self._backlog.entries(), crash_recovery.read_marks(crashes.marks("step"))
        )
        if next_try.sets_aside:
            self.committer.set_aside(
                next_try.entries[0], "applying it ended the process repeatedly"
            )
            return
        wake = self.committer.wake if not next_try.entries and self.is_due(notice) else None
        try:
            with crashes.risking("step", next_try.attempt.mark):
                encoded = self._try(next_try, wake or 0)
        except Stopped:
            crashes.wipe("step")
            raise
        if encoded is not None:
            self.committer.commit(encoded, next_try.entries, began)

    def decide_backlog(self) -> None:
        """Decide all that is accepted by now."""
        self.skip_lost_revisions()
        accepted = {entry.number for entry in self._backlog.entries()}
        while any(entry.number in accepted for entry in self._backlog.entries()):
            self.decide()

    def change_shop(self, shop: Shop) -> None:
        self.skip_lost_revisions()
        began, move = monotonic(), partial(change_shop, self.committer.snapshot.state, shop)
        self.committer.commit(self.work_out(move, shop), (), began)

    def skip_lost_revisions(self, published: int = 0) -> None:
        """After a restore, go on beyond the numbers that were given since the backup."""
        began, state, now = monotonic(), self.committer.snapshot.state, self._shop_clock.now()
        if self._copied is None and not 0 < state.revision < published:
            return
        revision = backups.first_free_revision(state, self._copied, published, now)
        step = Decided(backups.renumbered(state, revision, now))
        self.committer.commit(self.committer.encode(step, {"revision": revision}), (), began)
        self._copied = None
        log.warning("the journal was restored; revisions skip", last=state.revision, to=revision)

    def work_out(
        self,
        move: Move,
        shop: Shop,
        taken: Sequence[Entry] = (),
        *,
        record: StepRecord | None = None,
        refusal: str | None = None,
        earliest: int = 0,
    ) -> EncodedStep:
        """Repeat a step, each time later, until it is done in time."""
        state, settings = self.committer.snapshot.state, shop.solver
        stopwatch = self._shop_clock.source.stopwatch
        while not self.closing.is_set():
            began, limit = stopwatch(), 0 if refusal else settings.time_limit
            time = max(earliest, self.delay.effective_time(state, limit))
            search = LiveSearch(self.complete, self.closing, refusal, self.wrap_up)
            step = move(time, search)
            encoded = self.committer.encode(step, search.record | (record or {}), taken)
            if search.ended is not None:
                self.wrap_up = monotonic() - search.ended
            self.delay.note(stopwatch() - began - min(search.seconds, limit))
            if not self.delay.is_overtaken(state, step.state):
                return encoded
            if search.record and settings.effort is None:
                refusal = search.record.get("fallback", OVERRAN)
        raise Stopped

    def _try(self, next_try: crash_recovery.NextTry, earliest: int) -> EncodedStep | None:
        state, entries = self.committer.snapshot.state, next_try.entries
        events = [entry.event for entry in entries]

        def run(count: int, refusal: str | None) -> EncodedStep:
            with self._journal.turn() as connection:
                past = intake.past(events[:count], StoredLedger(connection), state)
            return self.work_out(
                partial(decide, state, events[:count], past=past),
                state.shop,
                entries[:count],
                record={"past": past} if past else None,
                refusal=refusal,
                earliest=earliest,
            )

        try:
            return run(len(events), None if next_try.searching else _AFTER_CRASHES)
        except JournalError:
            raise
        except Exception as error:
            log.exception("the step failed", events=len(events))
            culprit = faults.find_culprit(events, lambda some: run(len(some), faults.STEP_FAILED))
            if culprit is None:
                return run(len(events), faults.STEP_FAILED)
            self.committer.set_aside(entries[culprit], faults.describe(error))
            return None
