"""Makes a step count: in the journal, the outbox and the snapshot, all or nothing."""

from collections.abc import Sequence
from time import monotonic
from typing import NamedTuple

from shopwolf.adapters.engine import crash_recovery, publication
from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import ShopClock
from shopwolf.adapters.engine.observer import Observer, second_receipts
from shopwolf.adapters.engine.publication import Publication, Publications
from shopwolf.adapters.engine.reception import Answer, add_answers
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.journal import changes
from shopwolf.adapters.journal.encoding import encode
from shopwolf.adapters.journal.journal import Journal
from shopwolf.adapters.journal.ledger import TrialLedger
from shopwolf.adapters.journal.records import Entry, StepRecord, StoredStep
from shopwolf.daemon.admission import faults, intake
from shopwolf.daemon.decide import Decided, next_wake
from shopwolf.daemon.messages.events import Event

# About 75 kB, which every broker takes.
CHANGES_PER_MESSAGE = 500


class EncodedStep(NamedTuple):
    """A step and all that it writes, made beforehand so that its transaction is short.

    Without a `publication`, a new plan follows in a transaction of its own.
    """

    step: Decided
    snapshot: Snapshot
    stored: StoredStep
    publication: Publication | None
    span: changes.Span | None
    changes: list[bytes]


class DraftEvents(NamedTuple):
    """A draft's events, which enter the journal only together with their step."""

    answers: Sequence[Answer]
    ledger: TrialLedger


class Committer:
    """One thread at a time may encode and commit. Any may read `snapshot`, or catch up."""

    def __init__(
        self, journal: Journal, backlog: Backlog, shop_clock: ShopClock, observer: Observer
    ) -> None:
        self.snapshot = Snapshot.of(journal.loaded)
        self.wake = next_wake(self.snapshot.state)
        self.publications = Publications(journal, self.snapshot.current)
        self._journal = journal
        self._backlog = backlog
        self._shop_clock = shop_clock
        self._observer = observer

    def encode(self, step: Decided, record: StepRecord, taken: Sequence[Entry] = ()) -> EncodedStep:
        before, state = self.snapshot.state, step.state
        snapshot = self.snapshot.after(step)
        stored = StoredStep(
            time=state.time,
            shop=None if state.shop is before.shop else state.shop,
            record=encode(record) if record else None,
            state=self._journal.encode_state(before, state),
            decision=encode(step.decisions[0]) if step.decisions else None,
        )
        is_revised, entries = state.revision != before.revision, step.changes
        return EncodedStep(
            step,
            snapshot,
            stored,
            self._publication(snapshot, step, [entry.event for entry in taken]),
            changes.span(before, state, entries) if is_revised else None,
            [
                encode(entries[first : first + CHANGES_PER_MESSAGE])
                for first in range(0, len(entries), CHANGES_PER_MESSAGE)
            ],
        )

    def commit(
        self,
        encoded: EncodedStep,
        taken: Sequence[Entry],
        began: float,
        tried: DraftEvents | None = None,
    ) -> None:
        journal, step, now = self._journal, encoded.step, self._shop_clock.now()
        # In one turn, so that no message leaves before the snapshot shows its step.
        with journal.turn():
            with journal.writing() as ledger:
                if tried is not None:
                    tried.ledger.copy_to(ledger)
                    taken = [*taken, *add_answers(journal, tried.answers, step.state.shop, now)]
                intake.settle(step, ledger)
                ledger.save(now)
                self._add(encoded, taken, now)
            self.snapshot = encoded.snapshot
            if encoded.publication is not None:
                self.publications.note(encoded.publication, step.state.revision)
        self.wake = next_wake(step.state)
        for item, receipt in tried.answers if tried else ():
            self._observer.on_receipt(item.type, receipt)
        self._observer.on_step(step, monotonic() - began)
        self._backlog.remove(taken)
        if encoded.publication is None:
            self.catch_up()

    def catch_up(self) -> None:
        """Publish the current plan, if the published one is behind."""
        current = self.snapshot.current
        if current is None or current.state.revision == self.publications.revision:
            return
        whole = publication.in_full(current)
        with self._journal.turn():
            with self._journal.writing():
                self.publications.add(whole)
            self.publications.note(whole, self.snapshot.state.revision)
        self._observer.on_plan_caught_up()

    def set_aside(self, entry: Entry, fault: str) -> None:
        now, receipt = self._shop_clock.now(), faults.set_aside(entry.event, fault)
        with self._journal.writing() as ledger:
            intake.revoke(entry.event, ledger)
            ledger.save(now)
            self._journal.add_fault(entry, fault)
            self._journal.add_receipt(entry.event.type, receipt, now, entry)
            self._forget_crashes(float("inf"))
        self._observer.on_receipt(entry.event.type, receipt)
        self._backlog.remove([entry])

    def _publication(
        self, after: Snapshot, step: Decided, events: Sequence[Event]
    ) -> Publication | None:
        if after.current is None or after.state.revision == self.publications.revision:
            return None
        if publication.may_wait(events, step):
            return publication.of_reports(self.snapshot.state, after.state, events)
        return None if publication.follows_at_once(step) else publication.in_full(after.current)

    def _add(self, encoded: EncodedStep, taken: Sequence[Entry], now: int) -> None:
        journal, entries = self._journal, {id(entry.event): entry for entry in taken}
        for event, receipt in second_receipts(encoded.step):
            journal.add_receipt(event.type, receipt, now, entries.get(id(event)))
        if encoded.publication is not None:
            self.publications.add(encoded.publication)
        if encoded.span is not None:
            journal.add_changes(encoded.span)
        journal.outbox.add("changes", encoded.changes)
        journal.add_step(encoded.stored, taken)
        self._forget_crashes(taken[-1].number if taken else 0)

    def _forget_crashes(self, last_event: float) -> None:
        crashes = self._journal.crashes
        for attempt in crash_recovery.read_marks(crashes.marks("step")):
            if attempt.last <= last_event:
                crashes.forget("step", attempt.mark)
