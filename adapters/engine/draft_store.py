"""The drafts that wait for a commit. They live in memory, bounded in number, size and age."""

import threading
from collections.abc import Callable, Sequence
from secrets import token_hex
from typing import Any, Literal, NamedTuple

from typing_extensions import TypedDict

from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.journal.encoding import encode, pack
from shopwolf.config import limits
from shopwolf.config.times import HOUR, format_time
from shopwolf.daemon import drafts
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.messages.documents import OrderChange, Receipt
from shopwolf.daemon.messages.events import Event, dump_event

Origin = Literal["planner", "quote", "daemon"]

# An event with its receipt takes about as much memory as this many packed operations.
_EVENT_WEIGHT = 20


class DraftSummary(TypedDict):
    """A draft as it is listed. `revision` is the live one on which it was made."""

    id: str
    origin: Origin
    created: str
    expires: str
    revision: int
    why: str | None
    events: list[dict[str, Any]]
    receipts: list[Receipt]
    changes: list[OrderChange]


class Draft(NamedTuple):
    """`plan` and `shown` are packed. `weight` is its size in operations."""

    summary: DraftSummary
    events: Sequence[Event]
    plan: bytes
    shown: bytes
    expires: int
    weight: int


class DraftStore(Observer):
    """Each origin has its own room, so that a run of quotes pushes out no planner's draft."""

    def __init__(self, now: Callable[[], int]) -> None:
        self.version = 0
        self._now = now
        self._drafts: dict[str, Draft] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self.listed())

    def listed(self) -> list[DraftSummary]:
        """Oldest first."""
        with self._lock:
            self._expire()
            return [draft.summary for draft in self._drafts.values()]

    def get(self, draft_id: str) -> Draft | None:
        with self._lock:
            self._expire()
            return self._drafts.get(draft_id)

    def discard(self, draft_id: str) -> bool:
        with self._lock:
            self._expire()
            return self._drop([draft_id] if draft_id in self._drafts else [])

    def add(
        self,
        origin: Origin,
        step: Decided,
        revision: int,
        events: Sequence[Event] = (),
        receipts: Sequence[Receipt] = (),
    ) -> Draft:
        """Keep a step that was not taken. Where room is short, the origin's oldest drafts go."""
        shop, now = step.state.shop, self._now()
        expires = now + limits.DRAFT_HOURS * HOUR
        summary = DraftSummary(
            id=token_hex(8),
            origin=origin,
            created=format_time(now, shop.zone),
            expires=format_time(expires, shop.zone),
            revision=revision,
            why=step.decisions[0]["why"] if step.decisions else None,
            events=[dump_event(event, shop) for event in events],
            receipts=list(receipts),
            changes=step.changes,
        )
        plan, shown = pack(encode(step.plan)), pack(encode(drafts.shown(step.state)))
        weight = len(step.state.operations) + _EVENT_WEIGHT * len(receipts)
        draft = Draft(summary, events, plan, shown, expires, weight)
        with self._lock:
            self._make_room(origin, weight)
            self._drafts[summary["id"]] = draft
            self.version += 1
        return draft

    def on_step(self, step: Decided, seconds: float) -> None:
        """A proposal replaces the last one, which is also moot once a complete plan is taken."""
        if step.proposal is not None:
            self.add("daemon", step.proposal, step.state.revision)
        elif any(decision["mode"] == "complete" for decision in step.decisions):
            with self._lock:
                self._drop(self._of("daemon"))

    def _make_room(self, origin: Origin, weight: int) -> None:
        most = 1 if origin == "daemon" else limits.DRAFTS
        names = self._of(origin)
        held = weight + sum(self._drafts[name].weight for name in names)
        while names and (len(names) >= most or held > limits.DRAFT_OPERATIONS):
            held -= self._drafts.pop(names.pop(0)).weight

    def _of(self, origin: Origin) -> list[str]:
        return [name for name, draft in self._drafts.items() if draft.summary["origin"] == origin]

    def _expire(self) -> None:
        now = self._now()
        self._drop([name for name, draft in self._drafts.items() if draft.expires <= now])

    def _drop(self, names: Sequence[str]) -> bool:
        for name in names:
            del self._drafts[name]
        self.version += len(names)
        return bool(names)
