"""A machine's hours: breakdowns, announced downtime and overtime.

Started work stays on its machine, and keeps the work that it had left.
"""

from typing import NamedTuple

from shopwolf.config import limits
from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.validation import is_ahead
from shopwolf.daemon.facts.working_copy import WorkingCopy, retimed
from shopwolf.daemon.messages.events import MachineDown, MachineEvent, MachineOpened, MachineUp
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.solver.availability import OPEN_ENDED, Span, WorkingTime
from shopwolf.solver.model import Operation, Outage


class Hours(NamedTuple):
    """Where a machine's hours differ from its calendar."""

    outages: tuple[Outage, ...]
    overtime: tuple[Span, ...]


def machines_of(event: MachineEvent, shop: Shop) -> list[str]:
    """Those whose hours the event can change."""
    if not isinstance(event, MachineOpened):
        return [event.machine]
    return [
        machine
        for machine, stage in shop.stage_of.items()
        if event.machine in (None, machine) and event.stage in (None, stage.name)
        if _has_closed_hours(shop, machine, event)
    ]


def begins(event: MachineDown, now: int) -> int:
    """Without `from`, a `time` well ahead with an `until` is an announcement all the same."""
    if event.since is not None:
        return event.since
    announces = event.until is not None and is_ahead(event, now)
    return event.time if announces else min(event.time, now)


def change(copy: WorkingCopy, event: MachineEvent) -> None:
    old = {machine: hours_of(copy, machine) for machine in machines_of(event, copy.shop)}
    new = {machine: after(hours, event, copy.now) for machine, hours in old.items()}
    if new == old:
        copy.findings.ignore(event, _why_idle(event, old))
    elif isinstance(event, MachineOpened) and event.until <= copy.now:
        passed = f"{copy.when(event.until)} has passed, so these hours count only for past work"
        copy.findings.warn(event, f"until: {passed}")
    for machine, hours in new.items():
        _check_limits(machine, hours, copy.now)
    for machine, hours in new.items():
        set_hours(copy, machine, hours)


def _has_closed_hours(shop: Shop, machine: str, event: MachineOpened) -> bool:
    """Whether overtime can add anything: the machine, or else a crew, is off at some time."""
    names = shop.calendar_names(machine, tuple(shop.resources))
    clock = WorkingTime(None, shop.zone, event.since, also=[shop.calendars[n] for n in names])
    return clock.between(event.since, event.until) < event.until - event.since


def _why_idle(event: MachineEvent, hours: dict[str, Hours]) -> str:
    if isinstance(event, MachineOpened):
        return "these hours are open already"
    if isinstance(event, MachineDown):
        return f"machine {event.machine!r} is already down then"
    if any(start > event.time for start, _ in hours[event.machine].outages):
        advice = "to call off announced downtime, send event.retracted for it"
        return f"machine {event.machine!r} is already up; {advice}"
    return f"machine {event.machine!r} is already up"


def _check_limits(machine: str, hours: Hours, now: int) -> None:
    for spans, limit, what in (
        (hours.outages, limits.OUTAGES_AHEAD_PER_MACHINE, "downtime"),
        (hours.overtime, limits.OVERTIME_AHEAD_PER_MACHINE, "overtime"),
    ):
        if sum(start > now for start, _ in spans) > limit:
            message = f"from: machine {machine!r} is at its limit of {limit} spans of {what} ahead"
            raise RefusalError("invalid_field", message)


def hours_of(copy: WorkingCopy, machine: str) -> Hours:
    return Hours(copy.outages.get(machine, ()), copy.overtime.get(machine, ()))


def after(hours: Hours, event: MachineEvent, now: int) -> Hours:
    """The hours after an event that is applied at `now`."""
    match event:
        case MachineOpened():
            return hours._replace(overtime=_joined(hours.overtime, event.since, event.until))
        case MachineDown():
            outages = _down(hours.outages, Outage(begins(event, now), event.until), now)
        case MachineUp():
            outages = _up(hours.outages, min(event.time, now), now)
    return hours._replace(outages=tuple(sorted(outages, key=lambda outage: outage.start)))


def _joined(spans: tuple[Span, ...], start: int, end: int) -> tuple[Span, ...]:
    touching = [(start, end), *(span for span in spans if span[0] <= end and start <= span[1])]
    joined = min(span[0] for span in touching), max(span[1] for span in touching)
    return tuple(sorted([joined, *(span for span in spans if span not in touching)]))


def _down(outages: tuple[Outage, ...], new: Outage, now: int) -> list[Outage]:
    """News of downtime that has begun, or that was announced for the same time, gives its end."""
    if new.start > now:
        return [*(outage for outage in outages if outage.start != new.start), new]
    same = [
        outage
        for outage in outages
        if outage.start <= now
        and _lasts_beyond(outage, new.start)
        and _lasts_beyond(new, outage.start)
    ]
    since = min(outage.start for outage in (new, *same))
    return [*(outage for outage in outages if outage not in same), Outage(since, new.end)]


def _up(outages: tuple[Outage, ...], end: int, now: int) -> list[Outage]:
    ending = [one for one in outages if one.start <= now and _lasts_beyond(one, end)]
    ended = {Outage(one.start, end) for one in ending if one.start < end}
    return [*(one for one in outages if one not in ending), *ended]


def _lasts_beyond(outage: Outage, instant: int) -> bool:
    return outage.end is None or outage.end > instant


def set_hours(copy: WorkingCopy, machine: str, hours: Hours) -> None:
    """Work that was only presumed to start in new downtime starts once the machine works again."""
    old = hours_of(copy, machine)
    differing = {*old.outages, *old.overtime} ^ {*hours.outages, *hours.overtime}
    if not differing:
        return
    since = min(start for start, _ in differing)
    affected = [
        (op, _work_from(copy, op, max(op.start, since)))
        for op in _started_on(copy, machine)
        if op.end > since and not copy.mark(op).done
    ]
    _store(copy, machine, hours)
    for operation, left in affected:
        clock = copy.clock(operation, since)
        start, resumes = operation.start, max(operation.start, since)
        if start >= since and not copy.mark(operation).begun:
            lost = copy.lost_since(machine)
            start = resumes = copy.now if lost and lost <= start else clock.next_open(start)
        copy.put(retimed(operation, start, clock.advance(resumes, left)))
    for operation in _started_on(copy, machine):
        # Closed hours that turn out open may leave a changeover or a start unexplained.
        if old.overtime != hours.overtime and since < min(copy.now, operation.end):
            copy.excuse(operation)


def _store(copy: WorkingCopy, machine: str, hours: Hours) -> None:
    copy.outages[machine], copy.overtime[machine] = hours
    if not hours.outages:
        del copy.outages[machine]
    if not hours.overtime:
        del copy.overtime[machine]


def _started_on(copy: WorkingCopy, machine: str) -> list[Operation]:
    planned = (op.key for op in copy.state.plan.by_machine.get(machine, ()))
    operations = map(copy.operations.get, sorted({*planned, *copy.moved}))
    return [op for op in operations if op and op.machine == machine and copy.has_started(op)]


def _work_from(copy: WorkingCopy, operation: Operation, since: int) -> int:
    """Work that ran into announced downtime with no end was timed with a long pause."""
    clock, lost = copy.clock(operation, since), copy.lost_since(operation.machine)
    work = clock.between(since, operation.end)
    if lost is not None and operation.end > lost + OPEN_ENDED:
        return work - clock.between(max(since, lost), max(since, lost + OPEN_ENDED))
    return work
