"""Feeds a log to the daemon's loop, and lets the time between its events pass at once."""

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from time import perf_counter
from typing import NamedTuple

from shopwolf.adapters.engine.search import Complete
from shopwolf.adapters.journal.backups import renumbered
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.adapters.replay import origin
from shopwolf.adapters.replay.log import Log, Warn
from shopwolf.adapters.replay.parsing import Item, Record
from shopwolf.adapters.replay.summary import Summary, Tally
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.admission.faults import SearchError
from shopwolf.daemon.decide import Decided, Revision, change_shop, decide, improve
from shopwolf.daemon.drafts import StaleDraftError, commit
from shopwolf.daemon.messages.documents import Decision, PlanDocument, Receipt
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.scheduler import Arrival, Loop, Turn, quiet_by_effort
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver import modes
from shopwolf.solver.budget import DEFAULT_EFFORT
from shopwolf.solver.model import Budget, Problem, Solution


class Published(NamedTuple):
    """What the daemon would publish at one moment, and its state afterwards."""

    receipts: Sequence[Receipt]
    step: Decided

    @property
    def decisions(self) -> Sequence[Decision]:
        return self.step.decisions

    @property
    def plan(self) -> PlanDocument | None:
        return self.step.plan

    @property
    def state(self) -> State:
        return self.step.state


class Replay:
    """Reads the whole log when it is made. Iterating, once, runs it until all work is done.

    Searches go by effort unless there is a `time_limit`. With `repeat`, an export is run as the
    daemon ran it, provided that the shop and the `insisted` solver settings are those it had.
    """

    def __init__(
        self,
        shop: Shop,
        lines: Iterable[str],
        *,
        time_limit: float | None = None,
        repeat: bool = False,
        insisted: Collection[str] = (),
        complete: Complete = modes.complete,
        warn: Warn = lambda _: None,
    ) -> None:
        shop_file = shop if isinstance(shop, ShopFile) else ShopFile.model_construct(**dict(shop))
        self.search_seconds = 0.0
        self._shop = shop_file.shop
        self._time_limit, self._complete, self._warn = time_limit, complete, warn
        self._database = sqlite3.connect("")  # A temporary file that is gone when it is closed.
        self._database.executescript(";".join(MIGRATIONS))
        self._ledger = StoredLedger(self._database)
        self._log = Log(lines, shop_file, self._database, warn)
        self.repeats = repeat and origin.can_repeat(self._log, self._shop, insisted, warn)
        self.is_exact = self.repeats and origin.is_of_this_release(self._log, warn)
        self._loop = Loop(
            initial(self._shop),
            ledger=self._ledger,
            search=self._search,
            quiet_search=None if self.repeats else quiet_by_effort,
        )
        self._tally = Tally()
        self._taken = 0

    @property
    def progress(self) -> float:
        return self._taken / max(1, self._log.size)

    @property
    def shop(self) -> Shop:
        """The shop by now, which changes in the course of an export."""
        return self._loop.state.shop

    @property
    def unusable(self) -> str | None:
        """If the log has lines but no event among them, what is wrong with the first."""
        return None if self._log.has_events else self._log.first_fault

    def __iter__(self) -> Iterator[Published]:
        try:
            began = perf_counter()
            for turn in self._turns():
                self.search_seconds += perf_counter() - began
                yield self._published(turn)
                began = perf_counter()
        finally:
            self._database.close()

    def summary(self) -> Summary:
        return self._tally.summary(self._loop.state)

    def _turns(self) -> Iterator[Turn]:
        loop = self._loop
        if (start := self._log.start) is not None:
            loop.state = origin.starting_state(start, self._shop.solver.threads)
            if not self.repeats:
                yield loop.apply(lambda s: change_shop(s, self._shop, s.time, self._search))
        for time, items, record in self._log.disturbances():
            if self.repeats and record is not None:
                yield self._handle(items, record.time, self._repeat(record))
            elif items:
                yield from loop.catch_up(time)
                yield self._handle(items, time, partial(loop.take, now=time))
        yield from loop.catch_up(float("inf"))

    def _repeat(self, record: Record) -> Callable[[Sequence[Arrival]], Turn]:
        """The step that the daemon took, of whichever kind."""
        loop, time, search = self._loop, record.time, partial(self._search, record=record)
        if record.shop is not None:
            shop = origin.on_threads(record.shop, self._shop.solver.threads)
            return lambda _: loop.apply(lambda state: change_shop(state, shop, time, search))
        if record.fields.get("quiet"):
            return lambda _: loop.apply(lambda state: improve(state, time, search))
        if "state" in record.fields:
            self._warn(
                f"line {record.line}: an earlier release made the decisions up to here, so this "
                "one may decide otherwise; it goes on from the state that was recorded"
            )
            return lambda _: loop.apply(lambda state: Decided(origin.state_in(record, state.shop)))
        if "revision" in record.fields:
            return lambda _: loop.apply(partial(_restored, record))
        if "draft" in record.fields:
            return partial(self._commit, record)
        return partial(loop.take, now=time, search=search, past=record.fields.get("past"))

    def _commit(self, record: Record, arrivals: Sequence[Arrival]) -> Turn:
        """If the draft does not fit, as after an edit to the log, its events are decided anew."""
        loop, (answers, events) = self._loop, self._loop.admit(arrivals)
        now, past = record.time, record.fields.get("past") or loop.past(events)
        try:
            turn = loop.apply(lambda s: commit(s, events, record.fields["draft"], now, past))
        except (StaleDraftError, LookupError, TypeError, ValueError) as error:
            self._warn(f"line {record.line}: the draft's plan cannot be taken: {error}")
            turn = loop.apply(lambda state: decide(state, events, now, self._search, past))
        return turn._replace(receipts=answers)

    def _handle(
        self, items: Sequence[Item], now: int, step: Callable[[Sequence[Arrival]], Turn]
    ) -> Turn:
        turn = step([Arrival(item.event, int(item.clock or now), item.accepted) for item in items])
        self._taken += len(items)
        for item, receipt in zip(items, turn.receipts, strict=True):
            self._report(receipt, item.line)
        if turn.step is not None:
            for event, receipt in zip(turn.step.refused, turn.step.receipts, strict=True):
                self._report(receipt, _line_of(event, items))
        return turn

    def _report(self, receipt: Receipt, line: int) -> None:
        if receipt["status"] == "rejected":
            self._warn(f"line {line}: {receipt['message']}")
        for warning in receipt.get("warnings", ()):
            self._warn(f"line {line}: {warning}")

    def _search(self, problem: Problem, seed: int, record: Record | None = None) -> Solution:
        recorded = {} if record is None else record.fields
        if "fallback" in recorded:
            raise SearchError(recorded["fallback"])
        if "work" in recorded and self.is_exact:
            budget = Budget(work=recorded["work"])
        elif problem.shop.solver.effort or self._time_limit is None:
            budget = Budget(effort=problem.shop.solver.effort or DEFAULT_EFFORT)
        else:
            budget = Budget(time_limit=self._time_limit)
        return self._complete(problem, budget, recorded.get("seed", seed), None)

    def _published(self, turn: Turn) -> Published:
        step = turn.step or Decided(turn.before)
        if step.failure is not None:
            what = "is a fallback plan" if step.is_fallback else "stands in for a mode that failed"
            self._warn(f"revision {step.state.revision} {what}: {step.failure}")
        self._ledger.save(step.state.time)
        self._tally.add_receipts(turn.receipts)
        self._tally.add_step(turn.before, step)
        return Published([*turn.receipts, *step.receipts], step)


def _restored(record: Record, state: State) -> Decided:
    """After a restore from a backup, the plan goes out again under a number never used before."""
    after = renumbered(state, record.fields["revision"], record.time)
    return Decided(after, revision=Revision(state, after))


def _line_of(event: Event, items: Sequence[Item]) -> int:
    """An order's stated form comes back as another event, which only its order and id give away."""
    same = (item for item in items if item.event is event)
    alike = (item for item in items if _identity(item.event) == _identity(event))
    return next(chain(same, alike), items[0]).line


def _identity(event: Event | Rejection) -> tuple[object, ...]:
    return event.id, event.source, getattr(event, "order", None)
