"""Events become facts in the state. What follows for the plan is decided afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from shopwolf.daemon.facts import variation
from shopwolf.daemon.facts.disturbance import merged
from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.handlers import handle
from shopwolf.daemon.facts.orders import blocking, pins
from shopwolf.daemon.facts.undo import noting, retraction
from shopwolf.daemon.facts.undo.history import Note, Notes, Past, PlanChange
from shopwolf.daemon.facts.undo.reviving import revived
from shopwolf.daemon.messages.event_keys import event_key, target_key
from shopwolf.daemon.messages.events import Event, EventRetracted, OneOperationEvent
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import Disturbance, State
from shopwolf.solver.model import Key


class Facts(NamedTuple):
    """The state after a step's events. Its plan may be infeasible, or lack work.

    disturbed: the orders that these events disturbed.
    departed:  whether started or pinned work differs from the plan.
    notes:     for the history.
    restored:  whether all that the step did was to bring back the plan from before an event.
    remarks:   sentences for the decision.
    as_it_was: whether nothing else had changed that plan in between.
    idle:      the events that changed nothing.
    """

    state: State
    disturbed: dict[str, Disturbance]
    departed: bool
    refusals: list[tuple[Event, RefusalError]]
    notes: Notes | None = None
    restored: bool = False
    remarks: Sequence[str] = ()
    as_it_was: bool = False
    idle: Sequence[Event] = ()


def apply(state: State, events: Sequence[Event], past: Past | None = None) -> Facts:
    """Apply events at the state's time. `past` is what `intake.past` gives for them."""
    step = _Step(state, past or {})
    runs = groupby(events, key=lambda event: isinstance(event, EventRetracted))
    for retracts, run in [(retracts, list(run)) for retracts, run in runs] or [(False, [])]:
        if not retracts:
            step.take(run)
        for event in run:
            if isinstance(event, EventRetracted):
                step.retract(event)
    return step.close(events)


class _Step:
    """Retractions cut a step's events into runs, each of which is applied as a whole."""

    def __init__(self, state: State, past: Past) -> None:
        self._first = self._state = state
        self._past = past
        self._findings = Findings()
        self._disturbed: dict[str, Disturbance] = {}
        self._notes: list[Note] = []
        self._reported: set[Key] = set()
        self._undone: list[PlanChange] = []
        self._departed = False

    def take(self, events: Sequence[Event]) -> None:
        before, findings = self._state, self._findings
        for event in events:
            if isinstance(event, OneOperationEvent):
                before = revived(before, event.order, self._past)
        handled = handle(before, events, findings, self._disturbed)
        applied = findings.applied(events)
        self._notes += noting.notes_of(before, handled, applied, findings)
        named = {event.order for event in applied if hasattr(event, "order")}
        state = blocking.with_blocked_orders(blocking.without_void_work(handled.state, named))
        self._state = pins.honoured(state, findings)
        self._reported |= handled.reported
        self._departed |= bool(handled.moved) or self._state.operations is not state.operations

    def retract(self, event: EventRetracted) -> None:
        before, findings = self._state, self._findings
        try:
            done = retraction.retract(before, event, self._past, self._notes, self._first, findings)
        except RefusalError as refusal:
            findings.refusals.append((event, refusal))
            return
        self._state = pins.honoured(blocking.with_blocked_orders(done.state), findings)
        self._notes += done.notes
        marks = before.marks.items() ^ done.state.marks.items()
        self._reported |= {key for key, _ in marks}
        self._departed |= done.state.operations != before.operations
        self._undone += [done.undone] if done.undone else []
        for name in list(self._disturbed):
            if done.state.orders.get(name) != before.orders.get(name):
                del self._disturbed[name]

    def close(self, events: Sequence[Event]) -> Facts:
        state = variation.learn(self._first, self._state, self._reported)
        disturbed = {
            name: one for name, one in self._disturbed.items() if _disturbs(state, name, one)
        }
        state = _with_pending(state, disturbed)
        applied = self._findings.applied(events)
        restored = bool(self._undone) and _only_take_back(applied)
        return Facts(
            state,
            disturbed,
            self._departed or _has_work_on_a_lost_machine(state),
            self._findings.refusals,
            Notes(self._notes, applied, state),
            restored,
            self._findings.remarks,
            restored and all(change.latest for change in self._undone),
            [event for event in applied if id(event) in self._findings.idle],
        )


def _only_take_back(events: Sequence[Event]) -> bool:
    targets = {target_key(event) for event in events if isinstance(event, EventRetracted)}
    return all(isinstance(e, EventRetracted) or event_key(e) in targets for e in events)


def _disturbs(state: State, name: str, one: Disturbance) -> bool:
    """An order that cannot be planned disturbs only through the time that it leaves."""
    status = state.orders[name].status
    return status != "blocked" and (status not in ("held", "completed") or one.kind == "cancelled")


def _has_work_on_a_lost_machine(state: State) -> bool:
    """As when downtime begins that was announced without an end."""
    last = (queue[-1] for name in state.lost if (queue := state.plan.by_machine.get(name)))
    return any(not state.has_started(op, state.time) for op in last)


def _with_pending(state: State, disturbed: Mapping[str, Disturbance]) -> State:
    """Only `guarded` carries disturbances over from one decision to the next."""
    carried = state.pending if state.shop.policy.name == "guarded" else {}
    pending = {name: one for name, one in carried.items() if _disturbs(state, name, one)}
    for name, one in disturbed.items():
        adds_up = name in pending and state.orders[name].status in ("waiting", "placed")
        pending[name] = merged([pending[name], one]) if adds_up else one
    return state if pending == state.pending else replace(state, pending=pending)
