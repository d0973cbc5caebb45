"""The events that bring one order of the daemon into line with its row."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

from shopwolf.adapters.files.orders.rows import OrderRow
from shopwolf.config.routes import Route
from shopwolf.config.times import format_time
from shopwolf.daemon.messages.documents import OperationDocument, OrderDocument

_HOLD_REASON = "held in the order table"


class Difference(NamedTuple):
    """What to tell the reader, and the event's fields apart from `order`, if there is one."""

    note: str
    event: dict[str, Any]


class PlannedOrder(NamedTuple):
    """An open order as the daemon's plan has it."""

    document: OrderDocument
    operations: list[OperationDocument]
    route: Route
    now: int

    def differences(self, row: OrderRow) -> Iterator[Difference]:
        # A plan that was too large for the bus does not show what is made.
        has_made = row.done or row.is_rest
        is_unknown = self.document["state"] == "running" and has_made and not self.operations
        if "quantity" in row.fields and not is_unknown:
            yield from self._pieces(row)
        if changes := dict(self._changes(row)):
            notes = (self._told(name, value) for name, value in changes.items())
            yield Difference(", ".join(notes), {"type": "order.changed", **changes})
        is_held = self.document["state"] == "held"
        if row.status in ("held", "draft") and not is_held:
            yield Difference("held", {"type": "order.held", "reason": _HOLD_REASON})
        # A hold with another reason is the planner's, and so is its end.
        reason = self.document.get("hold_reason") or _HOLD_REASON
        if is_held and row.status == "open" and row.has_status and reason == _HOLD_REASON:
            yield Difference("resumed", {"type": "order.resumed"})
        if step := row.fields.get("at_step"):
            yield from self._reports(step)

    def _changes(self, row: OrderRow) -> Iterator[tuple[str, Any]]:
        known, fields = self.document, row.fields
        if fields.get("due") and _seconds(fields["due"]) != _seconds(known["due"]):
            yield "due", fields["due"]
        elif "due" in fields and known["due"] and not (fields["due"] or fields.get("due_in")):
            yield "clear_due", True
        if "release" in fields:
            wanted, held = (max(self.now, _seconds(one.get("release"))) for one in (fields, known))
            if wanted != held:
                yield "release", fields["release"] or format_time(self.now, UTC)
        if "priority" in fields and (fields["priority"] or 1) != known.get("priority", 1):
            yield "priority", fields["priority"] or 1
        for name in ("label", "customer"):
            if fields.get(name) and fields[name] != known.get(name):
                yield name, fields[name]

    def _told(self, name: str, value: Any) -> str:
        if name == "clear_due":
            return "no due date"
        old, new = (_shown(name, one) for one in (self.document.get(name), value))
        return f"{name} {new}" if old is None else f"{name} {old} to {new}"

    def _is_over(self, operation: OperationDocument) -> bool:
        return _seconds(operation["end"]) <= self.now

    def _pieces(self, row: OrderRow) -> Iterator[Difference]:
        """Makes the plan's open pieces the row's. Those that both count as made stay in the order.

        An order cannot be cut below the pieces that have passed a step. What is made of them is
        reported at the last step instead.
        """
        known, last = self.document["quantity"], self.route.steps[-1].name
        closing = [op for op in self.operations if _step(op) == last]
        rest = row.fields["quantity"] - row.done
        if rest == known:  # as it was sent, whatever the floor has made since
            return
        booked = max(0, known - rest) if row.is_rest else row.done
        made = min(booked, sum(map(self._passed, closing)))
        quantity = rest + made
        begun = {
            op["batch"]: count for op in reversed(self.operations) if (count := self._passed(op))
        }
        unreported = min(booked - made, known - quantity) if quantity < sum(begun.values()) else 0
        if (quantity := quantity + unreported) != known:
            event = {"type": "order.changed", "quantity": quantity}
            yield Difference(self._told("quantity", quantity), event)
        for operation in sorted(closing, key=lambda op: _seconds(op["end"])):
            if (more := min(unreported, operation["quantity"] - self._passed(operation))) > 0:
                unreported -= more
                done = self._passed(operation) + more
                kind = "finished" if done == operation["quantity"] else "progressed"
                event = {"type": f"operation.{kind}", "batch": operation["batch"], "step": last}
                yield Difference(f"{booked} done", event | {"done": done})

    def _passed(self, operation: OperationDocument) -> int:
        return operation["quantity"] if self._is_over(operation) else operation.get("done", 0)

    def _reports(self, step: str) -> Iterator[Difference]:
        """A step's end implies that of the steps before it. A batch is never moved back."""
        before = self.route.steps[self.route.position[step] - 1].name
        by_batch = defaultdict(list)
        for operation in self.operations:
            by_batch[operation["batch"]].append(operation)
        at_step = [op for op in self.operations if _step(op) == step]
        if at_step and all(map(self._is_over, at_step)):
            yield Difference(f"at step {step} in the table, but past it in the plan", {})
        for batch, operations in by_batch.items():
            if any(_step(op) == before and not self._is_over(op) for op in operations):
                event = {"type": "operation.finished", "batch": batch, "step": before}
                yield Difference(f"at step {step}", event)


def _step(operation: OperationDocument) -> str:
    return operation.get("step", operation["stage"])


def _seconds(instant: Any) -> int:
    return int(datetime.fromisoformat(instant).timestamp()) if instant else 0


def _shown(name: str, value: Any) -> str | None:
    if value is None:
        return None
    if name in ("due", "release"):
        day = datetime.fromtimestamp(_seconds(value) - 1, datetime.fromisoformat(value).tzinfo)
        is_day_end = name == "due" and value[11:19] == "00:00:00"
        return day.date().isoformat() if is_day_end else str(value[:16].replace("T", " "))
    return f"{value:g}" if isinstance(value, float) else repr(value)
