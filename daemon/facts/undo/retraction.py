"""`event.retracted`: each subject that the event touched is refolded without it."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import downtime
from shopwolf.daemon.facts.floor.progress import reconcile
from shopwolf.daemon.facts.orders import blocking
from shopwolf.daemon.facts.undo import history, noting, refolding, restoring
from shopwolf.daemon.facts.undo.history import Note, Past, PlanChange
from shopwolf.daemon.facts.undo.merging import merged
from shopwolf.daemon.facts.undo.reviving import revived
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.event_keys import event_key, target_key
from shopwolf.daemon.messages.events import EventRetracted
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation


class Retracted(NamedTuple):
    """`undone` is the event's change to the plan, if that could be taken back too."""

    state: State
    notes: list[Note]
    undone: PlanChange | None


def retract(
    state: State,
    event: EventRetracted,
    past: Past,
    recent: Sequence[Note],
    at_first: State,
    findings: Findings,
) -> Retracted:
    """`recent` holds this step's notes so far, and `at_first` is the state that it began with."""
    target = target_key(event)
    rows = _notes_by_subject(state, target, past, recent)
    for subject in rows:
        if subject == history.order_subject(name := history.name_of(subject)):
            state = revived(state, name, past)
    before, orders, returning = state, [], list[Operation]()
    for subject, notes in rows.items():
        void, turned = _void(notes, target)
        if isinstance(notes[0].before, downtime.Hours):
            state = _with_hours(
                state, history.name_of(subject), refolding.hours(notes, void), findings
            )
        else:
            orders.append(history.name_of(subject))
            alone = refolding.order(state, notes, void, findings)
            state, unstarted = merged(state, alone, notes, turned)
            returning += unstarted
    change = _plan_change(target, past, recent, at_first, state)
    state = blocking.with_blocked_orders(state)
    state = restoring.restored(state, before, orders, returning, change, findings)
    causes = [key] if (key := event_key(event)) else []
    notes = [
        Note(
            subject, state.time, noting.before_image(before, state, subject), [(event, {})], causes
        )
        for subject in rows
    ]
    return Retracted(state, notes, change)


def _notes_by_subject(
    state: State, target: str, past: Past, recent: Sequence[Note]
) -> dict[str, Sequence[Note]]:
    subjects = json.loads(past.get(history.subjects_key(target), "null"))
    if subjects is None:
        subjects = [note.subject for note in recent if target in note.causes]
    rows = {}
    for subject in subjects:
        stored = json.loads(past.get(history.notes_key(subject), "[]"))
        notes = [history.load_note(subject, row, state.shop) for row in stored]
        notes += [note for note in recent if note.subject == subject]
        rows[subject] = _reaching_back(notes, target)
    return rows


def _targets(note: Note) -> list[tuple[str | None, str]]:
    retractions = (event for event, _ in note.events if isinstance(event, EventRetracted))
    return [(event_key(event), target_key(event)) for event in retractions]


def _reaching_back(notes: Sequence[Note], target: str) -> Sequence[Note]:
    """From the first note whose image no retraction has made untrue."""
    sought = {target}
    for index in reversed(range(len(notes))):
        sought |= {earlier for _, earlier in _targets(notes[index])}
        if not (sought := sought.difference(notes[index].causes)):
            return notes[index:]
    raise RefusalError("too_old", "target: the journal has forgotten what came before this event")


def _void(notes: Sequence[Note], target: str) -> tuple[set[str], set[str]]:
    """The events that are void, and those that this retraction turns: a retraction's own target
    stands again."""
    void, turned = {target}, {target}
    for note in reversed(notes):
        for key, earlier in _targets(note):
            if key not in void:
                void.add(earlier)
            if key in turned:
                turned.add(earlier)
    return void, turned


def _plan_change(
    target: str, past: Past, recent: Sequence[Note], at_first: State, state: State
) -> PlanChange | None:
    if any(target in note.causes for note in recent):
        alone = all(note.causes == [target] for note in recent)
        return history.plan_change(at_first, state)._replace(latest=alone)
    if (text := past.get(history.plan_key(target))) is None:
        return None
    change = history.load_plan_change(text)
    return change._replace(latest=change.latest and not recent)


def _with_hours(state: State, machine: str, hours: downtime.Hours, findings: Findings) -> State:
    if machine not in state.shop.stage_of:
        return state
    copy = WorkingCopy(state, findings)
    downtime.set_hours(copy, machine, hours)
    reconcile(copy)
    return copy.close()
