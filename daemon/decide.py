"""The one function that the live daemon, replay and the simulations all drive."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from shopwolf.config.shop import Shop
from shopwolf.daemon.explain import decisions, figures, forecasts, views
from shopwolf.daemon.facts import shop_change
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.facts.undo.history import Notes
from shopwolf.daemon.messages.documents import (
    Decision,
    Mode,
    OrderChange,
    PlanDocument,
    Receipt,
    Trigger,
)
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.receipts import rejected
from shopwolf.daemon.policy import actions, approval, good_news, payoff, rules
from shopwolf.daemon.policy.actions import Outcome, Search
from shopwolf.daemon.policy.good_news import wants_quiet_search
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state import cycles, pruning
from shopwolf.daemon.state.cycles import next_wake
from shopwolf.daemon.state.state import OrderRecord, State

__all__ = [
    "Decided",
    "Search",
    "change_shop",
    "decide",
    "improve",
    "next_wake",
    "wants_quiet_search",
]

Past = Mapping[str, str] | None


class Revision:
    """A new revision's documents. Each is made when it is first read."""

    def __init__(self, before: State, state: State) -> None:
        self._before, self._state = before, state

    @cached_property
    def plan(self) -> PlanDocument:
        return views.plan_document(self._state)

    @cached_property
    def changes(self) -> list[OrderChange]:
        return views.order_changes(self._before, self._state)


class Decided(NamedTuple):
    """What one step leaves behind. Its `state` is the one to go on with, decision or not.

    decisions: one, or none if there was nothing to decide.
    receipts:  second receipts, one for each event in `refused`.
    revision:  if there is a new one.
    closed:    the orders that left the state.
    failure:   what went wrong with a search, for the log.
    proposal:  under `approval`, the complete plan that the daemon did without, as a draft.
    before, notes: what the ledger needs to take the step's events back.
    """

    state: State
    decisions: tuple[Decision, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    revision: Revision | None = None
    refused: tuple[Event, ...] = ()
    closed: tuple[OrderRecord, ...] = ()
    failure: str | None = None
    proposal: "Decided | None" = None
    before: State | None = None
    notes: Notes | None = None

    @property
    def revised(self) -> bool:
        return self.revision is not None

    @property
    def plan(self) -> PlanDocument | None:
        return None if self.revision is None else self.revision.plan

    @property
    def changes(self) -> list[OrderChange]:
        return [] if self.revision is None else self.revision.changes

    @property
    def is_fallback(self) -> bool:
        return any(decision["fallback"] for decision in self.decisions)


def decide(
    state: State,
    events: Sequence[Event],
    now: int,
    search: Search,
    past: Past = None,
    *,
    drafting: bool = False,
) -> Decided:
    """Apply events as one disturbance, and decide. With none, do what is due by `now`.

    `past` is what `intake.past` found in the ledger for these events.
    """
    before = at(state, now)
    if not events and not _is_due(state, before):
        return Decided(before)
    facts = apply(before, events, past)
    refused = {id(event) for event, _ in facts.refusals}
    applied = [event for event in events if id(event) not in refused]
    decides = applied or _is_due(state, before)
    situation = Situation(before, facts, applied, drafting)
    result = _decide(situation, search) if decides else Decided(before)
    return result._replace(
        receipts=tuple(rejected(event, why.reason, str(why)) for event, why in facts.refusals),
        refused=tuple(event for event, _ in facts.refusals),
    )


def change_shop(state: State, shop: Shop, now: int, search: Search) -> Decided:
    """Go on with another shop file, or raise an `InputError` if it would orphan open work."""
    if state.revision == 0 or shop_change.plans_alike(state.shop, shop):
        return Decided(replace(state, shop=shop))
    # The revision may stand, and then keeps the bound that it was published with.
    state = replace(state, summary=state.summary._replace(bound=figures.bound(state)))
    before = at(state, now)
    caught_up = apply(before, [])
    facts = apply(shop_change.moved_to(caught_up.state, shop), [])
    facts = facts._replace(departed=facts.departed or caught_up.departed)
    return _decide(Situation(before, facts, []), search)


def improve(state: State, now: int, search: Search) -> Decided:
    """The quiet search: a complete plan, taken only if it pays for the work that it moves."""
    before = at(replace(state, review=state.review._replace(quiet=False)), now)
    situation = Situation(before, apply(before, []), [])
    if _is_due(state, before) or not good_news.late_orders(situation.state):
        return Decided(before)
    calm = actions.repair(situation, search)
    rival = calm if calm.searched else actions.complete(situation, search)
    if rival.fallback or payoff.profit(rival.state, calm.state) <= 0:
        return Decided(before, failure=rival.failure)
    return _approved(situation, rival._replace(rule="quiet_search", calm=calm), "quiet")


def at(state: State, now: int) -> State:
    """The state at a later time. A clock that jumps back stands still, or work would un-start."""
    return replace(state, time=now) if now > state.time else state


def _is_due(last: State, state: State) -> bool:
    """Whether the time from the last step up to the state's has brought something to do."""
    wakes = next_wake(state), cycles.idle_from(state), last.next_loss
    return any(wake is not None and wake <= state.time for wake in wakes)


def _decide(situation: Situation, search: Search) -> Decided:
    row = rules.choose(situation)
    outcome = row.action(situation, search)._replace(rule=row.rule)
    return _approved(situation, good_news.cut_lateness(situation, outcome, search), row.trigger)


def _approved(situation: Situation, outcome: Outcome, trigger: Trigger | None) -> Decided:
    """Under `approval`, a complete plan that the daemon could do without is only proposed."""
    if (calm := approval.calm_alternative(situation, outcome)) is None:
        return conclude(situation, outcome, trigger)
    done = conclude(situation, calm, trigger)
    if not calm.proposed:
        return done
    proposed = revised(done.state, outcome.state, "complete", situation.named)
    return done._replace(proposal=as_draft(done.state, Decided(proposed)))


def as_draft(before: State, step: Decided) -> Decided:
    """A step to look at. It has its documents even if it changes nothing."""
    state = step.state
    if state.revision == 0:
        state = replace(state, summary=state.summary._replace(time=state.time))
    return step._replace(revision=Revision(before, state))


def revised(before: State, state: State, mode: Mode, named: Collection[str]) -> State:
    """The state as the next revision, with its figures."""
    state = pruning.trimmed(state, named)
    summary = figures.summary(before, state, mode)
    state = replace(state, revision=before.revision + 1, mode=mode, summary=summary)
    return forecasts.renewed(before, state)


def conclude(situation: Situation, outcome: Outcome, trigger: Trigger | None) -> Decided:
    """End a step with an outcome. Without a `trigger`, the step's events give it."""
    before, state = situation.before, _tidied(situation, outcome.state)
    if differs := _differs(before, state):
        state = revised(before, state, outcome.mode, situation.named)
    return Decided(
        state,
        decisions=(decisions.decision(situation, outcome._replace(state=state), trigger),),
        revision=Revision(before, state) if differs else None,
        closed=tuple(order for name, order in before.orders.items() if name not in state.orders),
        failure=outcome.failure,
        before=before,
        notes=situation.facts.notes,
    )


def _tidied(situation: Situation, state: State) -> State:
    now, cycle = state.time, state.cycle
    if (cycle is None or cycle.end <= now) and cycles.has_work(state, now):
        state = cycles.lasting_for_its_plan(state, cycle.start if cycle else now)
    earlier = situation.before.orders
    unheard = not situation.events and not situation.shop_changed and situation.floor_departed
    return replace(
        state,
        silence=0 if situation.events else state.silence + unheard,
        # An order that is cancelled while it waits has never disturbed the plan.
        pending={
            name: one
            for name, one in state.pending.items()
            if state.orders[name].status != "cancelled"
            or (name in earlier and earlier[name].status != "waiting")
        },
    )


def _differs(before: State, after: State) -> bool:
    """Whether the two have different plan documents, time apart."""
    parts = ("orders", "operations", "cycle", "marks", "outages", "pins", "overtime")
    reading = attrgetter("name", "timezone", "policy.progress", "policy.variation")
    pairs = ((getattr(before, part), getattr(after, part)) for part in parts)
    differs = any(old is not new and old != new for old, new in pairs)
    return differs or reading(before.shop) != reading(after.shop)
