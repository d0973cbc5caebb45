"""How others learn what the engine has done."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import structlog

from shopwolf.daemon.decide import Decided
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import MODELS, Event

log = structlog.get_logger()


class Observer:
    """Called after each commit, on the engine's threads."""

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        """An event was answered. Its type is a known one or None, so it is safe as a label."""

    def on_step(self, step: Decided, seconds: float) -> None:
        """The core took a step, in so many real seconds."""

    def on_plan_caught_up(self) -> None:
        """A plan went into the outbox after its step."""

    def on_shop_refused(self, problems: Sequence[str]) -> None:
        """A shop file was refused, and the daemon goes on with the last good one."""


def second_receipts(step: Decided) -> Iterator[tuple[Event, Receipt]]:
    return zip(step.refused, step.receipts, strict=True)


class NewsCounter(Observer):
    """Counts all that is told, so that a page can see cheaply whether to ask again."""

    def __init__(self) -> None:
        self.count = 0

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        self.count += 1

    def on_shop_refused(self, problems: Sequence[str]) -> None:
        self.count += 1


class LogObserver(Observer):
    """Logs what an operator should be able to find."""

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        if receipt["status"] == "rejected":
            log.warning("event rejected", type=event_type, **receipt)
        elif receipt.get("warnings"):
            log.warning(f"event {receipt['status']}, with warnings", type=event_type, **receipt)

    def on_shop_refused(self, problems: Sequence[str]) -> None:
        log.error("the shop file is refused; the last good one stays", problems=list(problems))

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


class Observers(Observer):
    """Tells several observers. The work is committed by then, so their faults are only logged."""

    def __init__(self, observers: Iterable[Observer]) -> None:
        self._observers = tuple(observers)

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        known_type = event_type if event_type in MODELS else None
        self._tell(lambda observer: observer.on_receipt(known_type, receipt))

    def on_step(self, step: Decided, seconds: float) -> None:
        for event, receipt in second_receipts(step):
            self.on_receipt(event.type, receipt)
        self._tell(lambda observer: observer.on_step(step, seconds))

    def on_plan_caught_up(self) -> None:
        self._tell(lambda observer: observer.on_plan_caught_up())

    def on_shop_refused(self, problems: Sequence[str]) -> None:
        self._tell(lambda observer: observer.on_shop_refused(problems))

    def _tell(self, news: Callable[[Observer], None]) -> None:
        for observer in self._observers:
            try:
                news(observer)
            except Exception:
                log.exception("an observer failed")
