"""The whole daemon on a clock that the caller holds: for programs, simulations and replay."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from shopwolf.config.shop import Shop, ShopFile
from shopwolf.config.times import MINUTE
from shopwolf.daemon.admission import faults, intake
from shopwolf.daemon.admission.ledger import Ledger, MemoryLedger
from shopwolf.daemon.decide import (
    Decided,
    Past,
    Search,
    decide,
    improve,
    next_wake,
    wants_quiet_search,
)
from shopwolf.daemon.explain.views import plan_document
from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Decision, PlanDocument, Receipt
from shopwolf.daemon.messages.events import Event, dump_event
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver import modes
from shopwolf.solver.budget import DEFAULT_EFFORT
from shopwolf.solver.model import Budget, Problem, Solution

# How long nothing must arrive before the quiet search, and its effort against a plain search's.
QUIET_AFTER = 5 * MINUTE
_MOST_QUIET_EFFORT = 3


class Arrival(NamedTuple):
    """An event, and when it came. One that a live daemon `accepted` passes whatever intake says."""

    event: Event | Rejection
    time: int
    accepted: bool = False


class Turn(NamedTuple):
    """One moment: the first receipts, one for each arrival, and the step if there was one."""

    receipts: Sequence[Receipt]
    before: State
    step: Decided | None


def by_effort(problem: Problem, seed: int, times: float = 1) -> Solution:
    """The search that gives the same plan on any machine."""
    effort = problem.shop.solver.effort or DEFAULT_EFFORT
    return modes.complete(problem, Budget(effort=max(1, round(times * effort))), seed)


def quiet_by_effort(problem: Problem, seed: int) -> Solution:
    """The quiet search by effort. A simulation has no idle seconds to spend, so it is capped."""
    shop = problem.shop
    most = min(_MOST_QUIET_EFFORT, max(1, DEFAULT_EFFORT / (shop.solver.effort or DEFAULT_EFFORT)))
    return by_effort(problem, seed, min(shop.policy.quiet_search / shop.solver.time_limit, most))


class Loop:
    """Admits events, decides, and keeps the state and the ledger in line with each other."""

    def __init__(
        self,
        state: State,
        *,
        ledger: Ledger | None = None,
        search: Search = by_effort,
        quiet_search: Search | None = quiet_by_effort,
    ) -> None:
        self.state = state
        self._ledger = MemoryLedger() if ledger is None else ledger
        self._search = search
        self._quiet_search = quiet_search

    @property
    def wake(self) -> int | None:
        wakes = (next_wake(self.state), self._quiet_from())
        return min((wake for wake in wakes if wake is not None), default=None)

    def _quiet_from(self) -> int | None:
        wanted = self._quiet_search is not None and wants_quiet_search(self.state)
        return self.state.time + QUIET_AFTER if wanted else None

    def catch_up(self, time: float) -> Iterator[Turn]:
        """Do all that is due before `time`, each at its own moment."""
        while (wake := self.wake) is not None and wake < time:
            yield self.take((), wake)

    def take(
        self, arrivals: Sequence[Arrival], now: int, search: Search | None = None, past: Past = None
    ) -> Turn:
        """Handle the arrivals as one disturbance. With none, do what is due at `now`.

        An export brings its own `past`, as its ledger may begin after the events that it names.
        """
        answers, events = self.admit(arrivals)
        if arrivals and not events:
            return Turn(answers, self.state, None)
        if not arrivals and self._quiet_search and self._is_quiet(now):
            return self.apply(partial(improve, now=now, search=self._quiet_search))
        past = past or self.past(events)
        move = partial(_step, events=events, now=now, search=search or self._search, past=past)
        return self.apply(move)._replace(receipts=answers)

    def past(self, events: Sequence[Event]) -> Past:
        """What the core must know of earlier steps to apply these events."""
        return intake.past(events, self._ledger, self.state)

    def _is_quiet(self, now: int) -> bool:
        quiet, due = self._quiet_from(), next_wake(self.state)
        return quiet is not None and quiet <= now and (due is None or due > now)

    def admit(self, arrivals: Sequence[Arrival]) -> tuple[list[Receipt], list[Event]]:
        """A receipt for each arrival, and the events that must be applied next."""
        answers, events = [], []
        for arrival in arrivals:
            event, receipt = self._admit(arrival)
            answers.append(receipt)
            if receipt["status"] == "accepted" and not isinstance(event, Rejection):
                events.append(event)
        return answers, events

    def apply(self, move: Callable[[State], Decided]) -> Turn:
        """Go on with any step of the core: a changed shop, a committed draft, a quiet search."""
        before, step = self.state, move(self.state)
        intake.settle(step, self._ledger)
        self.state = step.state
        return Turn((), before, step)

    def _admit(self, arrival: Arrival) -> tuple[Event | Rejection, Receipt]:
        """The event comes back as a journal would hold it."""
        event, shop = arrival.event, self.state.shop
        try:
            event = intake.resolve(event, self._ledger, self.state)
            if event is not arrival.event and not isinstance(event, Rejection):
                event = event.model_validate(dump_event(event, shop), context=shop)
            receipt = intake.admit(event, self._ledger, self.state, arrival.time)
        except Exception as error:
            return event, faults.set_aside(event, faults.describe(error))
        if (
            arrival.accepted
            and receipt["status"] != "accepted"
            and not isinstance(event, Rejection)
        ):
            receipt = receipts.accepted(event)
        return event, receipt


def _step(state: State, events: list[Event], now: int, search: Search, past: Past) -> Decided:
    """As live, an event that makes the core raise is set aside."""
    blind = partial(decide, state, now=now, search=faults.no_search, past=past)
    try:
        return decide(state, events, now, search, past)
    except Exception as error:
        if (index := faults.find_culprit(events, blind)) is None:
            return blind(events)
        culprit = events[index]
        receipt = faults.set_aside(culprit, faults.describe(error))
    done = _step(state, events[:index] + events[index + 1 :], now, search, past)
    return done._replace(receipts=(receipt, *done.receipts), refused=(culprit, *done.refused))


class Outcome:
    """What the daemon would have published, up to and with one `send`."""

    def __init__(self, turns: Sequence[Turn]) -> None:
        self._steps = [turn.step for turn in turns if turn.step is not None]
        self.receipts: list[Receipt] = [one for turn in turns for one in turn.receipts]
        self.receipts += [one for step in self._steps for one in step.receipts]
        self.decisions: list[Decision] = [one for step in self._steps for one in step.decisions]

    @property
    def plan(self) -> PlanDocument | None:
        """The new revision, if there is one; the latest, if there are several."""
        return next((step.plan for step in reversed(self._steps) if step.revised), None)


class Scheduler:
    """The daemon without its bus, its journal and its clock. It searches by effort."""

    def __init__(self, shop: Shop) -> None:
        self._loop = Loop(initial(shop.shop if isinstance(shop, ShopFile) else shop))
        self._plan: PlanDocument | None = None

    def send(self, events: Sequence[Mapping[str, Any]], now: float) -> Outcome:
        """Do what fell due before `now`, and then handle the events as one disturbance."""
        loop, time = self._loop, int(now)
        messages = [events] if isinstance(events, Mapping) else list(events)
        items = read_events(messages, loop.state.shop, time)
        turns = list(loop.catch_up(time))
        if items or loop.wake == time:
            turns.append(loop.take([Arrival(item, time) for item in items], time))
        return Outcome(turns)

    @property
    def plan(self) -> PlanDocument | None:
        """The current plan. There is none before the first order."""
        state = self._loop.state
        if state.revision and (self._plan is None or self._plan["revision"] != state.revision):
            self._plan = plan_document(state)
        return self._plan

    @property
    def wake(self) -> int | None:
        """When `send([], wake)` has something to do, if ever."""
        return self._loop.wake
