"""What applying events finds out about them. Events are told apart by identity."""

from collections import defaultdict
from collections.abc import Iterable

from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.solver.model import Key, Pin


class Findings:
    """warnings: for an event's receipt.
    idle:     why an event changes nothing.
    pins:     what an `order.pinned` came to, given the plan of that moment.
    remarks:  for the decision, on what no single event is to blame for.
    """

    def __init__(self) -> None:
        self.refusals: list[tuple[Event, RefusalError]] = []
        self.warnings: dict[int, list[str]] = defaultdict(list)
        self.idle: dict[int, str] = {}
        self.pins: dict[int, dict[Key, Pin]] = {}
        self.remarks: list[str] = []

    def warn(self, event: Event, sentence: str) -> None:
        self.warnings[id(event)].append(sentence)

    def ignore(self, event: Event, why: str) -> None:
        self.idle[id(event)] = why

    def refusal(self, event: Event) -> RefusalError | None:
        return next((why for refused, why in self.refusals if refused is event), None)

    def applied(self, events: Iterable[Event]) -> list[Event]:
        refused = {id(event) for event, _ in self.refusals}
        return [event for event in events if id(event) not in refused]
