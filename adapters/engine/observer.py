"""How others learn what the engine has done."""

from collections.abc import Iterable

import structlog

from shopwolf.daemon.decide import Decided
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import MODELS

log = structlog.get_logger()


class Observer:
    """Called after each commit, on the engine's threads."""

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        """An event was answered. Its type is a known one or None, so it is safe as a label."""

    def on_step(self, step: Decided, seconds: float) -> None:
        """The core took a step, in so many real seconds."""


class Logbook(Observer):
    """Logs what an operator should be able to find."""

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        if receipt["status"] == "rejected":
            log.warning("event rejected", type=event_type, **receipt)

    def on_step(self, step: Decided, seconds: float) -> None:
        if step.failure is not None:
            what = "fallback plan used" if step.is_fallback else "another mode used"
            log.error(what, cause=step.failure, revision=step.state.revision)
        for decision in step.decisions:
            log.info(
                "decision",
                mode=decision["mode"],
                trigger=decision["trigger"],
                s=decision["s"],
                events=len(decision["events"]),
                revision=decision["revision"],
                seconds=round(seconds, 3),
                why=decision["why"],
            )


class Audience(Observer):
    """Tells several observers. The work is committed by then, so their faults are only logged."""

    def __init__(self, observers: Iterable[Observer]) -> None:
        self._observers = tuple(observers)

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        for observer in self._observers:
            try:
                observer.on_receipt(event_type if event_type in MODELS else None, receipt)
            except Exception:
                log.exception("an observer failed")

    def on_step(self, step: Decided, seconds: float) -> None:
        for event, receipt in zip(step.refused, step.receipts, strict=True):
            self.on_receipt(event.type, receipt)
        for observer in self._observers:
            try:
                observer.on_step(step, seconds)
            except Exception:
                log.exception("an observer failed")
