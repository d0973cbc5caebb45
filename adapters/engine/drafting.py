"""Makes drafts beside the live decisions, and commits one as a step of its own."""

from collections.abc import Sequence
from time import monotonic
from typing import NamedTuple

from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.clock import ShopClock
from shopwolf.adapters.engine.committer import DraftEvents
from shopwolf.adapters.engine.decider import Decider
from shopwolf.adapters.engine.draft_store import Draft, DraftStore
from shopwolf.adapters.engine.observer import second_receipts
from shopwolf.adapters.engine.reception import Answer, Reception, admit
from shopwolf.adapters.engine.search import LiveSearch
from shopwolf.adapters.journal import states
from shopwolf.adapters.journal.encoding import unpack
from shopwolf.adapters.journal.journal import Journal
from shopwolf.adapters.journal.ledger import TrialLedger
from shopwolf.adapters.journal.records import Entry, StepRecord
from shopwolf.daemon import drafts
from shopwolf.daemon.admission import intake
from shopwolf.daemon.decide import Decided, as_draft, at
from shopwolf.daemon.messages.documents import OrderChange, Quote, Receipt
from shopwolf.daemon.messages.events import Event, PlanRequested
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.quote import quote_drafts
from shopwolf.daemon.state.state import State

NICENESS = 5
_NO_SEARCH = "a draft is committed without a search"


class NoDraftError(Exception):
    """Every event of a would-be draft was rejected."""

    def __init__(self, receipts: Sequence[Receipt]) -> None:
        super().__init__(receipts[0]["message"])
        self.receipts = receipts


class Committed(NamedTuple):
    revision: int
    receipts: list[Receipt]
    changes: list[OrderChange]


class _Trial(NamedTuple):
    """Events admitted for a draft alone. `events` begins with those of `undecided`."""

    state: State
    undecided: list[Entry]
    tried: DraftEvents
    events: list[Event]
    past: dict[str, str]


class Drafting:
    """Only `commit` takes the decider's turn, so making a draft holds up no decision."""

    def __init__(
        self,
        store: DraftStore,
        journal: Journal,
        backlog: Backlog,
        reception: Reception,
        decider: Decider,
        shop_clock: ShopClock,
    ) -> None:
        self._store = store
        self._journal = journal
        self._backlog = backlog
        self._reception = reception
        self._decider = decider
        self._shop_clock = shop_clock

    def make(self, items: Sequence[Event | Rejection]) -> Draft:
        """What these events would do. With none, what a complete plan would be."""
        decider, trial = self._decider, self._try(items)
        state, answers = trial.state, trial.tried.answers
        _refuse_if_all_rejected([answer.receipt for answer in answers])
        time = decider.delay.effective_time(state, state.shop.solver.time_limit)
        search = LiveSearch(
            decider.complete, decider.closing, reserve=decider.wrap_up, niceness=NICENESS
        )
        events = (
            trial.events if items else [*trial.events, PlanRequested.model_construct(time=time)]
        )
        if events:
            step = drafts.draft(state, events, time, search, trial.past)
        else:  # All are duplicates, so the plan stays.
            step = as_draft(state, Decided(at(state, time)))
        second = {id(event): receipt for event, receipt in second_receipts(step)}
        answers = [Answer(item, second.get(id(item), receipt)) for item, receipt in answers]
        receipts = [answer.receipt for answer in answers]
        _refuse_if_all_rejected(receipts)
        return self._store.add("planner", step, state.revision, _accepted(answers), receipts)

    def quote(self, request: object, *, earliest: bool) -> Quote:
        """If the request names an order that is new, each answer is kept as a draft."""
        state, now = self._decider.committer.snapshot.state, self._shop_clock.now()
        quote, event, steps = quote_drafts(state, request, now, earliest=earliest)
        if event is None:
            return quote
        answers = self._try([event]).tried.answers
        if (receipt := answers[0].receipt)["status"] != "accepted":
            return quote
        for name, step in steps.items():
            draft = self._store.add("quote", step, state.revision, _accepted(answers), [receipt])
            quote[name]["draft"] = draft.summary["id"]
        return quote

    def commit(self, draft_id: str) -> Committed | None:
        """None if there is no such draft. Raises `StaleDraftError` if it does not hold any more.

        Intake pauses meanwhile, since the draft's events must follow all others in the journal.
        """
        decider = self._decider
        with decider.turn:
            if (draft := self._store.get(draft_id)) is None:
                return None
            decider.decide_backlog()
            with self._reception.turn:
                committed = self._commit(draft)
            self._store.discard(draft_id)
        return committed

    def _commit(self, draft: Draft) -> Committed:
        decider, began = self._decider, monotonic()
        trial, shown = self._try(draft.events, give_id=True), unpack(draft.shown)
        state = trial.state
        receipts = [answer.receipt for answer in trial.tried.answers]
        if rejected := [receipt for receipt in receipts if receipt["status"] == "rejected"]:
            raise drafts.StaleDraftError(
                f"one of its events is rejected by now: {rejected[0]['message']}"
            )
        encoded = decider.work_out(
            lambda time, _: drafts.commit(state, trial.events, shown, time, trial.past),
            state.shop,
            record=StepRecord(draft=shown) | ({"past": trial.past} if trial.past else {}),
            refusal=_NO_SEARCH,
        )
        decider.committer.commit(encoded, trial.undecided, began, trial.tried)
        return Committed(encoded.step.state.revision, receipts, encoded.step.changes)

    def _try(self, items: Sequence[Event | Rejection], *, give_id: bool = False) -> _Trial:
        with self._journal.reading() as connection:
            with self._reception.turn, self._journal.turn():  # All three of one moment.
                taken = states.head(connection).last_event
                state, waiting = self._decider.committer.snapshot.state, self._backlog.entries()
            undecided = [entry for entry in waiting if entry.number > taken]
            ledger, now = TrialLedger(connection), self._shop_clock.now()
            answers = [admit(item, ledger, state, now, give_id=give_id) for item in items]
            events = [*(entry.event for entry in undecided), *_accepted(answers)]
            past = intake.past(events, ledger, state)
        return _Trial(state, undecided, DraftEvents(answers, ledger), events, past)


def _accepted(answers: Sequence[Answer]) -> list[Event]:
    return [event for answer in answers if (event := answer.accepted) is not None]


def _refuse_if_all_rejected(receipts: Sequence[Receipt]) -> None:
    if {receipt["status"] for receipt in receipts} == {"rejected"}:
        raise NoDraftError(receipts)
