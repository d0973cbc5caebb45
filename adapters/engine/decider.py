"""Runs one step of the core and commits it. Until that commit, nothing has happened."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic

import structlog

from shopwolf.adapters.engine import crash_recovery, faults
from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import Ratchet
from shopwolf.adapters.engine.decision_delay import DecisionDelay
from shopwolf.adapters.engine.encoded_step import EncodedStep, Queues, prepare
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.engine.search import OVERRAN, Complete, LiveSearch, Stopped
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.journal.encoding import encode
from shopwolf.adapters.journal.journal import Journal
from shopwolf.adapters.journal.records import Entry
from shopwolf.config.shop import Shop
from shopwolf.daemon.admission import intake
from shopwolf.daemon.decide import Decided, change_shop, decide, next_wake
from shopwolf.daemon.explain.views import machine_queues
from shopwolf.daemon.messages.events import Event

Move = Callable[[int, LiveSearch], Decided]

log = structlog.get_logger()
_AFTER_DEATHS = "the process died repeatedly in this step"


class Decider:
    """One thread at a time may decide or change the shop; any may read `snapshot`."""

    def __init__(
        self,
        journal: Journal,
        backlog: Backlog,
        ratchet: Ratchet,
        observer: Observer,
        complete: Complete,
    ) -> None:
        restored = journal.restored
        self.snapshot = Snapshot(restored.state, restored.plan, None, tuple(restored.decisions))
        self.closing = threading.Event()
        self._journal = journal
        self._backlog = backlog
        self._ratchet = ratchet
        self._observer = observer
        self._complete = complete
        self._delay = DecisionDelay(ratchet)
        self._wrap_up = 0.0
        self._queues: Queues = (
            machine_queues(restored.state, restored.plan) if restored.plan else {}
        )
        self._wake = next_wake(restored.state)

    def is_due(self, notice: float) -> bool:
        """Whether the core wants a step that must begin within `notice` seconds to be on time."""
        state = self.snapshot.state
        horizon = self._delay.effective_time(state, state.shop.solver.time_limit + notice)
        return self._wake is not None and self._wake <= horizon

    def decide(self, notice: float = 0) -> None:
        """Decided over the backlog, or set aside the event that prevents it."""
        began, crashes = monotonic(), self._journal.crashes
        course = crash_recovery.choose(
            self._backlog.entries(), crash_recovery.read_marks(crashes.marks("step"))
        )
        if course.guilty:
            self._set_aside(course.entries[0], "applying it ended the process repeatedly")
            return
        wake = self._wake if not course.entries and self.is_due(notice) else None
        try:
            with crashes.risking("step", course.attempt.mark):
                prepared = self._try(course, wake or 0)
        except Stopped:
            crashes.wipe("step")
            raise
        if prepared is not None:
            self._commit(prepared, course.entries, began)

    def change_shop(self, shop: Shop) -> None:
        began = monotonic()
        move = partial(change_shop, self.snapshot.state, shop)
        self._commit(self._work_out(move, shop, None), (), began)

    def republish(self) -> None:
        with self._journal.writing():
            if self._queues:
                self._journal.outbox.add_plan()
            for machine, queue in self._queues.items():
                self._journal.outbox.add_queue(machine, encode(queue))

    def _try(self, course: crash_recovery.Course, earliest: int) -> EncodedStep | None:
        state = self.snapshot.state
        events = [entry.event for entry in course.entries]

        def run(some: Sequence[Event], refusal: str | None) -> EncodedStep:
            return self._work_out(partial(decide, state, some), state.shop, refusal, earliest)

        try:
            return run(events, None if course.searching else _AFTER_DEATHS)
        except Exception as error:
            log.exception("the step failed", events=len(events))
            culprit = faults.find_culprit(events, partial(run, refusal=faults.STEP_FAILED))
            if culprit is None:
                return run(events, faults.STEP_FAILED)
            self._set_aside(course.entries[culprit], faults.describe(error))
            return None

    def _work_out(
        self, move: Move, shop: Shop, refusal: str | None, earliest: int = 0
    ) -> EncodedStep:
        """Repeat a step, each time later, until it is done in time."""
        state, settings = self.snapshot.state, shop.solver
        while not self.closing.is_set():
            began, limit = monotonic(), 0 if refusal else settings.time_limit
            time = max(earliest, self._delay.effective_time(state, limit))
            search = LiveSearch(self._complete, self.closing, refusal, self._wrap_up)
            prepared = prepare(state, self._queues, move(time, search), search.record)
            if search.ended is not None:
                self._wrap_up = monotonic() - search.ended
            self._delay.note(monotonic() - began - min(search.seconds, limit))
            if not self._delay.is_overtaken(state, prepared.step.state):
                return prepared
            if search.record is not None and settings.effort is None:
                refusal = search.record.get("fallback", OVERRAN)
        raise Stopped

    def _commit(self, prepared: EncodedStep, taken: Sequence[Entry], began: float) -> None:
        now, done = self._ratchet.now(), prepared.step
        # In one turn, so that no message leaves before the snapshot shows its step.
        with self._journal.turn():
            with self._journal.writing() as ledger:
                intake.settle(done, ledger)
                ledger.save(now)
                self._journal.add_receipts(done.receipts, now)
                self._journal.add_step(prepared.record, taken)
                self._forget_deaths(taken[-1].number if taken else 0)
            self.snapshot, self._queues = self.snapshot.after(done), prepared.queues
        self._wake = next_wake(done.state)
        self._observer.on_step(done, monotonic() - began)
        self._backlog.remove(taken)

    def _set_aside(self, entry: Entry, fault: str) -> None:
        now, receipt = self._ratchet.now(), faults.set_aside(entry.event, fault)
        with self._journal.writing() as ledger:
            intake.revoke(entry.event, ledger)
            ledger.save(now)
            self._journal.add_fault(entry, fault)
            self._journal.add_receipts([receipt], now)
            self._forget_deaths(float("inf"))
        self._observer.on_receipt(entry.event.type, receipt)
        self._backlog.remove([entry])

    def _forget_deaths(self, last_event: float) -> None:
        crashes = self._journal.crashes
        for attempt in crash_recovery.read_marks(crashes.marks("step")):
            if attempt.last <= last_event:
                crashes.forget("step", attempt.mark)
