"""Breakdowns. Started work pauses and resumes on its machine."""

from shopwolf.daemon.facts.floor import Floor, retimed
from shopwolf.daemon.messages.events import MachineDown, MachineUp
from shopwolf.solver.model import Outage


def down(floor: Floor, event: MachineDown) -> None:
    """News of a machine that is down already replaces that breakdown's end."""
    since = min(event.time, floor.now)
    outages = floor.outages.get(event.machine, ())
    while outages and _lasts_beyond(outages[-1], since):
        since, outages = min(since, outages[-1].start), outages[:-1]
    _set_outages(floor, event.machine, (*outages, Outage(since, event.until)), since)


def up(floor: Floor, event: MachineUp) -> None:
    end = min(event.time, floor.now)
    outages = floor.outages.get(event.machine, ())
    if outages and _lasts_beyond(outages[-1], end):
        since = outages[-1].start
        ended = (Outage(since, end),) if since < end else ()
        _set_outages(floor, event.machine, (*outages[:-1], *ended), since)


def _lasts_beyond(outage: Outage, instant: int) -> bool:
    return outage.end is None or outage.end > instant


def _set_outages(floor: Floor, machine: str, outages: tuple[Outage, ...], since: int) -> None:
    """Change a machine's breakdowns from `since` on. Started operations keep the work they had.

    One that was only presumed to start after `since` starts once the machine works again.
    """
    old = floor.clock(machine, since)
    floor.outages[machine] = outages
    if not outages:
        del floor.outages[machine]
    new = floor.clock(machine, since)
    affected = [op for op in floor.operations.values() if op.machine == machine and op.end > since]
    for operation in affected:
        mark = floor.mark(operation)
        if mark.done or not floor.has_started(operation):
            continue
        start, resumes = operation.start, max(operation.start, since)
        left = old.between(resumes, operation.end)
        if start >= since and not mark.begun:
            start = resumes = floor.now if floor.is_lost(machine) else new.next_open(start)
        floor.put(retimed(operation, start, new.advance(resumes, left)))
