"""`event.retracted`: each subject that the event touched is refolded without it."""

import json
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import downtime, pieces
from shopwolf.daemon.facts.floor.progress import reconcile
from shopwolf.daemon.facts.orders import blocking
from shopwolf.daemon.facts.undo import history, noting, refolding, restoring
from shopwolf.daemon.facts.undo.history import Note, Past, PlanChange
from shopwolf.daemon.facts.undo.reviving import revived
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.events import EventRetracted, event_key, target_key
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state import pruning
from shopwolf.daemon.state.state import Mark, State
from shopwolf.solver.model import Key, Operation


class Retracted(NamedTuple):
    """restored: whether the plan is the one from before the event."""

    state: State
    notes: list[Note]
    restored: bool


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
            state = _with_order(state, notes, void, turned, findings, returning)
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
    return Retracted(state, notes, change is not None)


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
    raise unknown_event("the journal has forgotten what came before it")


def unknown_event(why: str) -> RefusalError:
    return RefusalError("unknown_event", f"target: cannot be retracted, because {why}")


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


def _with_order(
    state: State,
    notes: Sequence[Note],
    void: Set[str],
    turned: Set[str],
    findings: Findings,
    returning: list[Operation],
) -> State:
    """`returning` gains the operations that turn out not to have started, as they were planned."""
    name = history.name_of(notes[0].subject)
    if (alone := refolding.order(state, notes, void, findings)) is None:
        return replace(pruning.without_orders(state, {name}), last_runs=state.last_runs)
    doubted = _imaged(note for note in notes if not turned.isdisjoint(note.causes))
    record, known = alone.orders[name], state.orders.get(name)
    copy = WorkingCopy(replace(state, orders={**state.orders, name: record}), findings)
    sizes = known.batches if known else ()
    changed = {key[1] for key in doubted} | {
        number
        for number in range(1, max(len(sizes), len(record.batches)) + 1)
        if sizes[number - 1 : number] != record.batches[number - 1 : number]
    }
    unstarted = doubted - _started_at_first(notes, state)
    for number in sorted(changed):
        returning += _take_batch(copy, alone, (name, number), doubted, unstarted)
    copy.pins = {key: pin for key, pin in copy.pins.items() if key[0] != name} | dict(alone.pins)
    pending = {other: one for other, one in state.pending.items() if other != name}
    if (earlier := refolding.images(notes)[0].pending) is not None:
        pending[name] = earlier
    return replace(copy.close(), pending=pending)


def _imaged(notes: Iterable[Note]) -> set[Key]:
    return {key for image in refolding.images(list(notes)) for key in image.work}


def _started_at_first(notes: Sequence[Note], state: State) -> set[Key]:
    """The operations that the clock had started when an event first touched them."""
    started: dict[Key, bool] = {}
    for note, image in zip(notes, refolding.images(notes), strict=True):
        for key, (op, _) in image.work.items():
            started.setdefault(key, op is not None and op.start < note.time)
    by_clock = state.shop.policy.progress == "clock"
    return {key for key, yes in started.items() if yes and by_clock}


def _take_batch(
    copy: WorkingCopy, alone: State, batch: tuple[str, int], doubted: Set[Key], unstarted: Set[Key]
) -> list[Operation]:
    """Take a batch's refolded work. What follows work that has not started has not either."""
    order, route = copy.orders[batch[0]], copy.route(batch[0])
    exists = batch[1] <= len(order.batches)
    interrupted, returning = False, []
    for step in route.steps:
        key = (*batch, step.name)
        now, again = copy.operations.get(key), alone.plan.by_key.get(key)
        mark = alone.marks.get(key)
        if exists and again and mark and mark.begun:
            if now and key not in doubted and copy.mark(now).done and not mark.done:
                again, mark = now, mark._replace(done=True)
            copy.put(again, mark)
        elif (
            not exists
            or interrupted
            or key in unstarted
            or (now and copy.mark(now).begun and key not in doubted)
        ):
            interrupted = True
            copy.drop([now] if now else [])
            returning += [planned] if (planned := again if key in doubted else now) else []
        elif key in doubted and again:
            copy.marks.pop(key, None)
            copy.put(again, mark)
        elif now and (copy.mark(now).left or (mark and mark.left)):
            copy.marks[key] = Mark(left=mark.left if mark else 0)
    for operation in copy.started_in(*batch):
        pieces.requantify(copy, operation)
    return returning
