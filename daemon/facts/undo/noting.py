"""The notes that events leave in the history."""

from collections import defaultdict
from collections.abc import Sequence

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import downtime
from shopwolf.daemon.facts.handlers import Handled
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.history import Image, Note
from shopwolf.daemon.messages.event_keys import event_key
from shopwolf.daemon.messages.events import Event, MachineEvent, OrderInserted, Report
from shopwolf.daemon.state.state import State


def notes_of(
    before: State, handled: Handled, events: Sequence[Event], findings: Findings
) -> list[Note]:
    """A note for each subject of the events that were applied, and for each order they touched."""
    after, own = handled.state, defaultdict[str, list[Event]](list)
    for event in events:
        for subject in subjects_of(event, before):
            own[subject].append(event)
    causes = {subject: _keys(its) for subject, its in own.items()}
    for order, reports in _neighbours(handled, events).items():
        subject = history.order_subject(order)
        causes[subject] = [*dict.fromkeys([*causes.get(subject, ()), *_keys(reports)])]
    return [
        Note(
            subject,
            before.time,
            before_image(before, after, subject),
            [(_fixed(event, after), findings.pins.get(id(event), {})) for event in own[subject]],
            keys,
        )
        for subject, keys in causes.items()
    ]


def subjects_of(event: Event, state: State) -> list[str]:
    if isinstance(event, MachineEvent):
        return list(map(history.machine_subject, downtime.machines_of(event, state.shop)))
    order = getattr(event, "order", None)
    return [] if order is None else [history.order_subject(order)]


def _keys(events: Sequence[Event]) -> list[str]:
    return [key for key in map(event_key, events) if key is not None]


def _neighbours(handled: Handled, events: Sequence[Event]) -> dict[str, list[Event]]:
    """For each order whose work was ended or delayed on a machine, the reports from there."""
    plan, found = handled.state.plan.by_key, defaultdict[str, list[Event]](list)
    reported = {(key[0], plan[key].machine) for key in handled.reported if key in plan}
    reports = [event for event in events if isinstance(event, Report)]
    for order, machine in sorted({(k[0], plan[k].machine) for k in handled.inferred if k in plan}):
        found[order] += [report for report in reports if (report.order, machine) in reported]
    return found


def _fixed(event: Event, state: State) -> Event:
    """An insertion with its batches spelt out, as the shop file's batch size may change."""
    if not isinstance(event, OrderInserted) or event.batches is not None:
        return event
    return event.model_copy(update={"batches": state.shop.split(event.product, event.quantity)})


def before_image(before: State, after: State, subject: str) -> Image | downtime.Hours:
    """Of an order's work, only what has started on either side is a fact worth keeping."""
    name = history.name_of(subject)
    if subject == history.machine_subject(name):
        return downtime.Hours(before.outages.get(name, ()), before.overtime.get(name, ()))
    started = {
        op.key
        for state in (before, after)
        for op in state.plan.by_order.get(name, ())
        if state.has_started(op, state.time)
    }
    changed = [
        key
        for key in sorted(started)
        if before.plan.by_key.get(key) != after.plan.by_key.get(key)
        or before.marks.get(key) != after.marks.get(key)
    ]
    return history.image_of(before, name, changed)
