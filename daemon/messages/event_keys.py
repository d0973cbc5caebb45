"""The keys under which the journal knows an event."""

import json

from shopwolf.daemon.messages.events import Event, EventRetracted


def event_key(event: Event) -> str | None:
    """What tells an event from all others, if it has an id. It is part of the journal's format."""
    return None if event.id is None else _key(event.source, event.id)


def target_key(event: EventRetracted) -> str:
    return _key(event.target_source, event.target)


def _key(source: str | None, name: str | int) -> str:
    return f"event:{json.dumps([source, str(name)])}"
