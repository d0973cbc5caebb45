"""Answers to events."""

from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, Rejection


class RefusalError(Exception):
    """An event cannot be applied. `reason` is a stable code; the message names the field."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


def accepted(event: Event) -> Receipt:
    return Receipt(id=event.id, status="accepted", reason=None, message=f"{event.type} accepted")


def duplicate(event: Event, reason: str, message: str) -> Receipt:
    return Receipt(id=event.id, status="duplicate", reason=reason, message=message)


def rejected(event: Event | Rejection, reason: str, message: str) -> Receipt:
    return Receipt(id=event.id, status="rejected", reason=reason, message=message)
