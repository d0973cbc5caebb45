"""What happened in a step, as the first sentence of its decision."""

from collections.abc import Iterator
from itertools import groupby, islice

from shopwolf.config.times import MINUTE
from shopwolf.daemon.explain.wording import counted, deadline, duration, listed, moment, saying
from shopwolf.daemon.facts.floor.downtime import begins
from shopwolf.daemon.facts.undo.history import name_of
from shopwolf.daemon.messages import events as kinds
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver.model import Operation

_TOLD = 3
_VERBS = {
    "order.inserted": "inserted",
    "order.expedited": "expedited",
    "order.changed": "changed",
    "order.cancelled": "cancelled",
    "order.held": "held",
    "order.resumed": "resumed",
    "order.completed": "completed",
    "order.reworked": "sent to rework",
    "order.pinned": "pinned",
    "order.unpinned": "unpinned",
}


def happened(situation: Situation) -> str | None:
    """None if nothing did but that time passed."""
    if situation.shop_changed:
        return "The shop file changed"
    clauses = list(islice(_clauses(situation), _TOLD + 1))
    if not clauses:
        return _unreported(situation)
    told = clauses[:_TOLD] + (["More events came with these"] if len(clauses) > _TOLD else [])
    if situation.repair.is_needed and (overdue := _overdue(situation)):
        told.append(overdue)
    return ". ".join(told)


def _clauses(situation: Situation) -> Iterator[str]:
    idle = situation.facts.idle
    news = (event for event in situation.events if not any(event is one for one in idle))
    for kind, group in groupby(news, key=lambda event: event.type):
        events = list(group)
        if len(events) > 1 and kind in _VERBS:
            names = (getattr(event, "order", "") for event in events)
            yield f"{saying(names, 'was', 'were')} {_VERBS[kind]}"
        else:
            yield from dict.fromkeys(_clause(situation, event) for event in events[: _TOLD + 1])
    for event in idle:
        name = getattr(event, "order", None) or getattr(event, "machine", None)
        yield f"An event{f' about {name}' if name else ''} changed nothing"


def _clause(situation: Situation, event: Event) -> str:
    state = situation.state
    match event:
        case kinds.OrderInserted(due_date=int(due)):
            return f"{event.order} was inserted, due {deadline(state, due)}"
        case kinds.OrderExpedited(due_date=int(due)):
            return f"{event.order} was expedited to {deadline(state, due)}"
        case kinds.OrderChanged():
            return _change(situation, event.order)
        case kinds.OrderReworked():
            where = event.step or event.stage
            return f"{event.order} has {counted(event.pieces, 'piece')} to rework from {where}"
        case kinds.OrderPinned():
            where = f" to {event.machine}" if event.machine else ""
            when = f" at {moment(state, event.start)}" if event.start else ""
            return f"{event.order} was pinned{where}{when}"
        case kinds.FloorReport():
            return _report(situation, event)
        case kinds.MachineDown() | kinds.MachineUp() | kinds.MachineOpened():
            return _machine_news(state, event)
        case kinds.PlanRequested():
            return "A new plan was requested"
        case kinds.EventRetracted():
            names = _subjects(situation, event)
            about = f" about {listed(names)}" if names else ""
            return f"Event {event.target}{about} was taken back"
    return f"{event.order} was {_VERBS.get(event.type, 'changed')}"


def _subjects(situation: Situation, event: Event) -> list[str]:
    """The orders and machines whose facts a retraction has worked out again."""
    notes = situation.facts.notes.rows if situation.facts.notes else ()
    return [name_of(note.subject) for note in notes if any(one is event for one, _ in note.events)]


def _change(situation: Situation, name: str) -> str:
    was, order = situation.before.orders.get(name), situation.state.orders.get(name)
    parts = list(_differences(situation.state, was, order)) if was and order else []
    return f"{name} {' and '.join(parts) or 'was changed'}"


def _differences(state: State, was: OrderRecord, order: OrderRecord) -> Iterator[str]:
    if order.quantity != was.quantity:
        verb = "grew" if order.quantity > was.quantity else "shrank"
        yield f"{verb} from {was.quantity} to {counted(order.quantity, 'piece')}"
    if order.due != was.due:
        yield "lost its due date" if order.due is None else f"is due {deadline(state, order.due)}"
    if order.release is not None and order.release != was.release:
        yield f"can start {moment(state, order.release)}"
    if order.priority != was.priority:
        yield f"went from priority {was.priority:g} to {order.priority:g}"
    if (order.status == "held") != (was.status == "held"):
        yield "was held" if order.status == "held" else "was resumed"


def _machine_news(state: State, event: kinds.MachineEvent) -> str:
    if isinstance(event, kinds.MachineUp):
        return f"{event.machine} works again"
    until = "further notice" if event.until is None else moment(state, event.until)
    if isinstance(event, kinds.MachineOpened):
        who = event.machine or (f"Stage {event.stage}" if event.stage else "The shop")
        return f"{who} works overtime from {moment(state, event.since)} until {until}"
    if (since := begins(event, state.time)) > state.time:
        return f"{event.machine} will be down from {moment(state, since)} until {until}"
    return f"{event.machine} is down until {until}"


def _report(situation: Situation, report: kinds.FloorReport) -> str:
    state, starts = situation.state, isinstance(report, kinds.OperationStarted)
    if (op := _reported(state, report, starts)) is None:
        return f"{report.order} was reported at {report.step or report.stage}"
    was, mark = situation.before.plan.by_key.get(op.key), state.mark(op)
    where = f"on {op.machine}"
    if was is not None and was.machine != op.machine:
        where += f" instead of {was.machine}"
    scrap = f", with {mark.scrap} scrapped" if mark.scrap else ""
    if starts:
        return f"{op.order} started{_off(was and op.start - was.start)} {where}"
    if mark.done:
        return f"{op.order} ended{_off(was and op.end - was.end)} {where}{scrap}"
    return f"{op.order} has {mark.good or 0} of {op.quantity} pieces done {where}{scrap}"


def _reported(state: State, report: kinds.FloorReport, starts: bool) -> Operation | None:
    """Of a batch's visits to one stage, the one whose time is nearest to the report's."""
    named = (
        op
        for op in state.by_order.get(report.order, ())
        if report.batch in (None, op.batch)
        and (op.step == report.step if report.step else op.stage == report.stage)
        and state.mark(op).begun
    )
    return min(
        named, key=lambda op: abs((op.start if starts else op.end) - report.time), default=None
    )


def _off(seconds: int | None) -> str:
    if seconds is None or abs(seconds) < MINUTE:
        return ""
    return f" {duration(abs(seconds))} {'late' if seconds > 0 else 'early'}"


def _unreported(situation: Situation) -> str | None:
    """What the floor has failed to do, or a breakdown that was announced."""
    if stranded := situation.repair.stranded:
        return f"{saying(stranded, 'is', 'are')} down until further notice, as announced"
    return _overdue(situation)


def _overdue(situation: Situation) -> str | None:
    """Any event pushes overdue work on, and would seem to be the cause if that went unsaid."""
    state, named = situation.state, situation.named
    if state.shop.policy.progress == "clock":
        return None
    least = MINUTE if situation.events else 1
    overdue = [
        op
        for was, op in situation.repair.departures
        if was.end + least <= state.time <= op.end
        if op.order not in named and not state.mark(op).done
    ]
    if overdue:
        names, machines = (op.order for op in overdue), (op.machine for op in overdue)
        return f"{saying(names, 'is', 'are')} overdue on {listed(machines)}"
    if state.planned and (op := state.planned[0]).start <= state.time - least:
        return f"{op.order} has not started on {op.machine}"
    return None
