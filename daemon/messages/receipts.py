"""Answers to events."""

from collections.abc import Sequence

from shopwolf.daemon.messages.documents import Receipt, Status
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.rejection import Rejection


class RefusalError(Exception):
    """An event cannot be applied. `reason` is a stable code; the message names the field."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


def accepted(event: Event, warnings: Sequence[str] = ()) -> Receipt:
    return _receipt(event, "accepted", None, f"{event.type} accepted", warnings)


def duplicate(
    event: Event | Rejection, reason: str, message: str, warnings: Sequence[str] = ()
) -> Receipt:
    return _receipt(event, "duplicate", reason, message, warnings)


def rejected(event: Event | Rejection, reason: str, message: str) -> Receipt:
    return _receipt(event, "rejected", reason, message)


def _receipt(
    event: Event | Rejection,
    status: Status,
    reason: str | None,
    message: str,
    warnings: Sequence[str] = (),
) -> Receipt:
    return Receipt(
        id=event.id,
        status=status,
        reason=reason,
        message=message,
        order=getattr(event, "order", None),
        source=event.source,
        warnings=[*getattr(event, "warnings", ()), *warnings],
    )
