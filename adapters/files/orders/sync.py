"""From the order book as a table to the events that bring the daemon into line with it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any, Literal, TypedDict

from shopwolf.adapters.files.orders.book import Book, read_book
from shopwolf.adapters.files.orders.differences import PlannedOrder
from shopwolf.adapters.files.orders.rows import OrderRow
from shopwolf.adapters.files.tables.source import Choices, Source
from shopwolf.config.order_routes import read_route
from shopwolf.config.routes import Route, stated_route
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.messages.documents import OrderDocument, PlanDocument

Outcome = Literal[
    "new", "changed", "completed", "cancelled", "absent", "refused", "skipped", "unchanged"
]
_OVER = ("finished", "cancelled")
_ENDED = re.compile(" is (finished|completed);")
_STILL_OPEN = "open in the table, but finished in the plan"


class OrderOutcome(TypedDict):
    order: str
    outcome: Outcome
    note: str


@dataclass
class Sync:
    """The events to send, and what they do to each order if the daemon accepts them."""

    events: list[dict[str, Any]] = field(default_factory=list)
    orders: list[OrderOutcome] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def answered(self, receipts: Iterable[Mapping[str, Any]]) -> list[OrderOutcome]:
        """The outcomes as they are, given what the daemon has answered."""
        order_of = {event["id"]: event["order"] for event in self.events}
        answers = defaultdict(list)
        for receipt in receipts:
            answers[order_of.get(receipt["id"])].append(receipt)
        return [_answered(entry, answers[entry["order"]]) for entry in self.orders]


def _answered(entry: OrderOutcome, receipts: list[Mapping[str, Any]]) -> OrderOutcome:
    # A finished order leaves the plan in time, and is then known only by this answer.
    if any(one["reason"] == "order_exists" and _ENDED.search(one["message"]) for one in receipts):
        return entry | {"outcome": "unchanged", "note": _STILL_OPEN}
    if refusals := [one["message"] for one in receipts if one["status"] == "rejected"]:
        return entry | {"outcome": "refused", "note": "; ".join(dict.fromkeys(refusals))}
    if receipts and all(one["status"] == "duplicate" for one in receipts):
        return entry | {"outcome": "unchanged", "note": ""}
    warnings = (warning for one in receipts for warning in one.get("warnings", ()))
    return entry | {"note": "; ".join(dict.fromkeys(filter(None, [entry["note"], *warnings])))}


def sync_table(
    content: bytes,
    name: str,
    shop_file: ShopFile,
    plan: PlanDocument | None,
    now: int,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    cancel_missing: bool = False,
) -> Sync:
    """For one uploaded file. An unreadable table raises `InputError`; a bad row is only refused."""
    source = Source(content, name, shop_file.tables, Choices(sheet, columns or {}))
    return sync_tables([source], shop_file, plan, now, cancel_missing)


def sync_tables(
    sources: Sequence[Source], shop: Shop, plan: PlanDocument | None, now: int, cancel_missing: bool
) -> Sync:
    """The tables together are the order book, with any lists of work in progress."""
    sync = Sync()
    known = {order["order"]: order for order in plan["orders"]} if plan else {}
    operations = defaultdict(list)
    for operation in plan.get("operations", ()) if plan else ():
        operations[operation["order"]].append(operation)
    planned = {
        name: PlannedOrder(order, operations[name], route, now)
        for name, order in known.items()
        if order["state"] not in _OVER and (route := _route(order, shop))
    }
    if plan and "operations" not in plan:
        sync.warnings.append(
            "the plan is too large for the bus, so the progress of known orders is not compared; "
            "raise mqtt.max_payload, or upload the table on the board"
        )
    sources = [replace(source, warn=sync.warnings.append) for source in sources]
    book = read_book(sources, shop, {name: one.route for name, one in planned.items()}, now)
    for row in book.rows:
        name = row.order or f"row {row.number}"
        outcome, note, events = _compared(row, known.get(name), planned.get(name))
        sync.orders.append(OrderOutcome(order=name, outcome=outcome, note=note))
        sync.events += ({"type": event["type"], "order": name, **event} for event in events)
    if book.is_whole:
        _add_absent(sync, book, known, cancel_missing)
    elif cancel_missing:
        sync.warnings.append("no order is cancelled, as the table lists only work in progress")
    # Sent again to the same plan, the events are duplicates. Against a later one they are new.
    against = (plan["revision"], plan["time"]) if plan else None
    for event in sync.events:
        content = json.dumps([event, against], sort_keys=True).encode()
        event["id"] = f"sync-{sha256(content).hexdigest()[:20]}"
    return sync


def _route(order: OrderDocument, shop: Shop) -> Route | None:
    if "route" not in order:
        return shop.routes.get(order["product"])
    return stated_route(read_route(shop, order["route"]), shop.stages, order["product"])


def _compared(
    row: OrderRow, known: OrderDocument | None, planned: PlannedOrder | None
) -> tuple[Outcome, str, list[dict[str, Any]]]:
    if row.faults:
        return "refused", "; ".join(row.faults), []
    if known and known["state"] == "finished":
        return "unchanged", _STILL_OPEN * row.is_live, []
    if planned is None and not row.is_live:
        return ("unchanged", "", []) if known else ("skipped", row.status, [])
    if planned is None:
        event = row.insertion()
        note = f"{event['quantity']} of {event['product']}"
        note += f", at step {event['at_step']}" if "at_step" in event else ""
        return "new", note + ", held" * (row.status == "held"), [event]
    if row.status == "done":
        return "completed", "", [{"type": "order.completed"}]
    if row.status == "cancelled":
        return "cancelled", "", [{"type": "order.cancelled"}]
    if (product := planned.document["product"]) != row.fields.get("product", product):
        note = f"the daemon has it for {product}; cancel it, and give the new product a new number"
        return "refused", note, []
    found = list(planned.differences(row))
    note = ", ".join(dict.fromkeys(difference.note for difference in found))
    events = [one.event for one in found if one.event]
    return "changed" if events else "unchanged", note, events


def _add_absent(sync: Sync, book: Book, known: Mapping[str, OrderDocument], cancel: bool) -> None:
    """A row that cannot be read may be any of the absent orders, so then none is cancelled."""
    if cancel and (nameless := [row for row in book.rows if row.is_nameless]):
        sync.warnings.append(f"no order is cancelled, as row {nameless[0].number} cannot be read")
        cancel = False
    listed = {row.order for row in book.rows}
    for name, order in known.items():
        if name not in listed and order["state"] not in _OVER:
            outcome: Outcome = "cancelled" if cancel else "absent"
            sync.orders.append(OrderOutcome(order=name, outcome=outcome, note="not in the table"))
            sync.events += [{"type": "order.cancelled", "order": name}] if cancel else []
