"""Feeds a log to the core, and lets the time between its events pass at once."""

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from time import perf_counter
from typing import NamedTuple

from shopwolf.adapters.engine import faults
from shopwolf.adapters.engine.search import Complete
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.adapters.replay import origin
from shopwolf.adapters.replay.log import Disturbance, Log, Warn
from shopwolf.adapters.replay.parsing import Item, Record
from shopwolf.adapters.replay.summary import Summary, Tally
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.admission import intake
from shopwolf.daemon.decide import Decided, change_shop, decide, next_wake
from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Decision, PlanDocument, Receipt
from shopwolf.daemon.messages.events import Event, Rejection
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver import modes
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.pace import DEFAULT_EFFORT


class Turn(NamedTuple):
    """What the daemon would publish at one moment, and its state afterwards."""

    receipts: Sequence[Receipt]
    decisions: Sequence[Decision]
    plan: PlanDocument | None
    state: State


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
        self._state = initial(self._shop)
        self._tally = Tally()
        self._taken = 0

    @property
    def progress(self) -> float:
        return self._taken / max(1, self._log.size)

    @property
    def shop(self) -> Shop:
        """The shop by now, which changes in the course of an export."""
        return self._state.shop

    @property
    def unusable(self) -> str | None:
        """If the log has lines but no event among them, what is wrong with the first."""
        return None if self._log.has_events else self._log.first_fault

    def __iter__(self) -> Iterator[Turn]:
        try:
            yield from self._begin()
            for disturbance in self._log.disturbances():
                if self.repeats and disturbance.record is not None:
                    yield self._repeat(disturbance, disturbance.record)
                elif disturbance.items:
                    yield from self._wake_before(disturbance.time)
                    yield self._handle(disturbance.items, disturbance.time)
            yield from self._wake_before(float("inf"))
        finally:
            self._database.close()

    def summary(self) -> Summary:
        return self._tally.summary(self._state)

    def _begin(self) -> Iterator[Turn]:
        if (start := self._log.start) is None or start.shop is None:
            return
        live = origin.on_threads(start.shop, self._shop.solver.threads)
        self._state = origin.starting_state(start, live)
        if not self.repeats:
            yield self._take(change_shop(self._state, self._shop, self._state.time, self._search))

    def _wake_before(self, time: float) -> Iterator[Turn]:
        while (wake := next_wake(self._state)) is not None and wake < time:
            yield self._take(self._timed(partial(decide, self._state, (), wake, self._search)))

    def _repeat(self, disturbance: Disturbance, record: Record) -> Turn:
        if record.shop is None:
            return self._handle(disturbance.items, record.time, record)
        shop = origin.on_threads(record.shop, self._shop.solver.threads)
        search = partial(self._search, record=record)
        return self._take(change_shop(self._state, shop, record.time, search))

    def _handle(self, items: Sequence[Item], now: int, record: Record | None = None) -> Turn:
        answers, lines, events = [], {}, []
        for item in items:
            arrival = int(item.clock or now)
            event, receipt = faults.admit(item.event, self._ledger, self._state, arrival)
            if not isinstance(event, Rejection) and (
                item.accepted or receipt["status"] == "accepted"
            ):
                receipt = receipts.accepted(event)
                events.append(event)
                lines[id(event)] = item.line
            answers.append(self._reported(receipt, item.line))
        self._taken += len(items)
        self._tally.add_receipts(answers)
        if not events and record is None:
            return Turn(answers, (), None, self._state)
        done = self._timed(partial(self._step, events, now, record))
        for event, receipt in zip(done.refused, done.receipts, strict=True):
            self._reported(receipt, lines[id(event)])
        return self._take(done, answers)

    def _reported(self, receipt: Receipt, line: int) -> Receipt:
        if receipt["status"] == "rejected":
            self._warn(f"line {line}: {receipt['message']}")
        return receipt

    def _step(self, events: list[Event], now: int, record: Record | None) -> Decided:
        """As live, an event that makes the core raise is set aside."""
        blind = partial(decide, self._state, now=now, search=faults.no_search)
        try:
            return decide(self._state, events, now, partial(self._search, record=record))
        except Exception as error:
            if (index := faults.find_culprit(events, blind)) is None:
                return blind(events)
            culprit = events.pop(index)
            receipt = faults.set_aside(culprit, faults.describe(error))
        done = self._step(events, now, record)
        return done._replace(receipts=(receipt, *done.receipts), refused=(culprit, *done.refused))

    def _search(self, problem: Problem, seed: int, record: Record | None = None) -> Solution:
        recorded = {} if record is None else record.fields
        if "fallback" in recorded:
            raise faults.SearchError(recorded["fallback"])
        if "work" in recorded:
            budget = Budget(work=recorded["work"])
        elif problem.shop.solver.effort or self._time_limit is None:
            budget = Budget(effort=problem.shop.solver.effort or DEFAULT_EFFORT)
        else:
            budget = Budget(time_limit=self._time_limit)
        return self._complete(problem, budget, recorded.get("seed", seed), None)

    def _timed(self, run: Callable[[], Decided]) -> Decided:
        began = perf_counter()
        done = run()
        self.search_seconds += perf_counter() - began
        return done

    def _take(self, done: Decided, answers: Sequence[Receipt] = ()) -> Turn:
        if done.failure is not None:
            what = "is a fallback plan" if done.is_fallback else "stands in for a mode that failed"
            self._warn(f"revision {done.state.revision} {what}: {done.failure}")
        intake.settle(done, self._ledger)
        self._ledger.save(done.state.time)
        self._tally.add_step(self._state, done)
        self._state = done.state
        return Turn([*answers, *done.receipts], done.decisions, done.plan, done.state)
