"""The history of `facts/undo`, written to the ledger after a step and looked up before one."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from shopwolf.daemon.admission import expiry
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import sent_key
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.history import Note
from shopwolf.daemon.messages.event_keys import event_key, target_key
from shopwolf.daemon.messages.events import Event, EventRetracted, OneOperationEvent
from shopwolf.daemon.state.state import State

# So many of the latest changes to the plan can be undone. The facts can be for much longer.
_PLAN_CHANGES = 100
_PLANS = "plans"


def write(step: Decided, ledger: Ledger) -> None:
    if step.before is None or step.notes is None:
        return
    notes, events, facts = step.notes
    written = [_append(note, facts, ledger) for note in notes]
    for state in (step.before, facts):
        for name in state.orders.keys() - step.state.orders.keys():
            image = history.dump_image(history.image_of(state, name))
            ledger.put(history.left_key(name), json.dumps(image))
    for name in retracted_insertions(step):
        ledger.delete(history.left_key(name))
    subjects: dict[str, list[str]] = {key: [] for key in map(event_key, events) if key}
    for note in notes:
        for key in note.causes:
            subjects[key].append(note.subject)
    number = _write_plan_change(step, step.before, events, ledger)
    for key, its in subjects.items():
        ledger.put(history.subjects_key(key), json.dumps([number, its, len(events) == 1]))
        written += [history.subjects_key(key), sent_key(key)]
    if written:
        expiry.schedule(written, ledger, facts.time)


def retracted_insertions(step: Decided) -> list[str]:
    """The orders that have never been, after this step."""
    notes, _, facts = step.notes or ((), (), step.state)
    names = (
        history.name_of(note.subject) for note in notes if isinstance(note.before, history.Image)
    )
    return [name for name in names if name not in facts.orders]


def _append(note: Note, state: State, ledger: Ledger) -> str:
    count = int(ledger.get(history.notes_key(note.subject)) or 0) + 1
    targets = [target_key(event) for event, _ in note.events if isinstance(event, EventRetracted)]
    row = [note.causes, targets, history.dump_note(note, state.shop)]
    ledger.put(_note_key(note.subject, count), json.dumps(row))
    ledger.put(history.notes_key(note.subject), str(count))
    return _note_key(note.subject, count)


def _note_key(subject: str, number: int) -> str:
    return f"note:{number}:{subject}"


def _write_plan_change(
    step: Decided, before: State, events: Sequence[Event], ledger: Ledger
) -> int | None:
    """The change's number, if the step changed the plan.

    The ledger counts the changes, and lists the complete plans among them that still stand: a
    change from before one of those no longer says where work belongs.
    """
    if before.operations is step.state.operations:
        return None
    latest, complete = _plans(ledger)
    undone = [_entry(target_key(e), ledger)[0] for e in events if isinstance(e, EventRetracted)]
    while complete and complete[-1] in undone:
        complete.pop()
    number = latest + 1
    if any(decision["mode"] == "complete" for decision in step.decisions):
        complete.append(number)
    ledger.put(_PLANS, json.dumps([number, complete[-_PLAN_CHANGES:]]))
    if any(event.id is not None for event in events):
        change = history.plan_change(before, step.state)
        ledger.put(_change_key(number), history.dump_plan_change(change))
    return number


def _plans(ledger: Ledger) -> tuple[int, list[int]]:
    latest, complete = json.loads(ledger.get(_PLANS) or "[0, []]")
    return latest, complete


def _change_key(number: int) -> str:
    return f"plan-change:{number % _PLAN_CHANGES}"


def _entry(key: str, ledger: Ledger) -> tuple[int | None, list[str], bool]:
    """An event's change to the plan, its subjects, and whether it had its step to itself."""
    number, subjects, alone = json.loads(ledger.get(history.subjects_key(key)) or "[null, [], 0]")
    return number, subjects, alone


def past(events: Sequence[Event], ledger: Ledger, state: State) -> dict[str, str]:
    """What `decide` must know of earlier steps to apply these events. Mostly it is nothing."""
    found: dict[str, str] = {}
    orders = [event.order for event in events if isinstance(event, OneOperationEvent)]
    targets: dict[str, set[str]] = {}
    for key in (target_key(event) for event in events if isinstance(event, EventRetracted)):
        number, subjects, alone = _entry(key, ledger)
        if subjects:
            found[history.subjects_key(key)] = json.dumps(subjects)
        if number is not None and (change := _plan_change(number, alone, ledger)):
            found[history.plan_key(key)] = change
        for subject in subjects:
            targets.setdefault(subject, set()).add(key)
    for subject, keys in targets.items():
        rows = list(_notes_back_to(keys, subject, ledger))
        found[history.notes_key(subject)] = json.dumps(rows[::-1])
        orders.append(history.name_of(subject))
    for name in orders:
        if name not in state.orders and (image := ledger.get(history.left_key(name))):
            found[history.left_key(name)] = image
    return found


def _plan_change(number: int, alone: bool, ledger: Ledger) -> str | None:
    latest, complete = _plans(ledger)
    if latest - number >= _PLAN_CHANGES or any(later > number for later in complete):
        return None
    change = ledger.get(_change_key(number))
    return change and f"{int(alone and number == latest)}{change}"


def _notes_back_to(sought: set[str], subject: str, ledger: Ledger) -> Iterator[Any]:
    """Latest first, back to these events and to the targets of the retractions on the way."""
    number = int(ledger.get(history.notes_key(subject)) or 0)
    while sought and (row := ledger.get(_note_key(subject, number))) is not None:
        causes, targets, note = json.loads(row)
        yield note
        sought, number = sought.union(targets).difference(causes), number - 1
