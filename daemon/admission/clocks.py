"""Warnings for an event whose `time` is far from the daemon's clock."""

from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR, MINUTE, format_time
from shopwolf.daemon.facts.floor.downtime import begins
from shopwolf.daemon.facts.validation import is_ahead
from shopwolf.daemon.messages.events import DatedEvent, Event, MachineDown


def clock_warnings(event: Event, shop: Shop, now: int) -> list[str]:
    """Reports often come hours late, so the past gets more room than the future."""
    if not is_ahead(event, now) and event.time >= now - DAY:
        return []
    side = "ahead of" if event.time > now else "behind"
    sentence = f"time: is {_length(abs(event.time - now))} {side} the daemon's clock"
    if isinstance(event, MachineDown) and event.since is None and begins(event, now) > now:
        return [f"{sentence}, so it is read as `from`: the downtime is announced for then"]
    if isinstance(event, DatedEvent) and event.due_in is not None:
        due = format_time(event.time + event.due_in, shop.zone)
        sentence += f", and due_in counts from it, so order {event.order!r} is due {due}"
    elif event.time > now:
        sentence += ", so the event counts from now"
    return [f"{sentence}; check the sender's clock"]


def _length(seconds: int) -> str:
    if seconds >= 2 * DAY:
        return f"{round(seconds / DAY)} days"
    return f"{round(seconds / HOUR)} h" if seconds >= 2 * HOUR else f"{round(seconds / MINUTE)} min"
