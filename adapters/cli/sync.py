"""`shopwolf send --sync`: makes the daemon's orders those of a table."""

import json
import sys
import time
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from shopwolf.adapters.files.orders.sync import OrderOutcome, Outcome, sync_tables
from shopwolf.adapters.files.tables.source import Source
from shopwolf.adapters.files.tables.table import listed
from shopwolf.adapters.mqtt.connection import connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.plan_watch import PlanWatch, watch_session
from shopwolf.adapters.mqtt.sending import Sender
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.config.shop import ShopFile

_OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
_WIDEST_ID = 24


def synchronise(
    sources: Sequence[Source],
    shop: ShopFile,
    broker: Endpoint,
    patience: float,
    cancel_missing: bool,
) -> bool:
    """Whether no order was refused. It ends with the new plan, so the next run starts from that."""
    topics, receipts = Topics(shop.prefix), []
    sync_tables(sources, shop, None, int(time.time()), False)  # a bad table needs no broker to tell
    with connect(broker, watch_session()) as connection:
        watch = PlanWatch(connection, topics, patience)
        sync = sync_tables(sources, shop, watch.plan(), int(time.time()), cancel_missing)
        for warning in sync.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        for receipt in Sender(broker, topics, patience).send(sync.events):
            receipts.append(receipt)
            _print_for_programs(receipt)
            watch.listen()
        accepted = [one["id"] for one in receipts if one["status"] == "accepted"]
        if not watch.await_plan_with(accepted):
            print("warning: the daemon has the events, but no new plan came yet", file=sys.stderr)
    for late in (watch.rejections[one] for one in accepted if one in watch.rejections):
        if late not in receipts:
            receipts.append(late)
            _print_for_programs(late)
    orders = sync.answered(receipts)
    print(as_table(orders), file=sys.stderr)
    return all(order["outcome"] != "refused" for order in orders)


def _print_for_programs(receipt: object) -> None:
    if not sys.stdout.isatty():
        print(json.dumps(receipt, ensure_ascii=False), flush=True)


def as_table(orders: Sequence[OrderOutcome]) -> str:
    """A line for each order with news, one for the rest of each kind, and the counts."""
    width = min(_WIDEST_ID, max((len(order["order"]) for order in orders), default=0))
    lines = []
    for outcome in _OUTCOMES:
        own = [order for order in orders if order["outcome"] == outcome]
        quiet = [one["order"] for one in own if outcome == "unchanged" and not one["note"]]
        lines += [f"{outcome:10} {listed(quiet)}"] if quiet else []
        lines += (
            f"{outcome:10} {one['order']:{width}}  {one['note']}".rstrip()
            for one in own
            if one["note"] or outcome != "unchanged"
        )
    counts = Counter(order["outcome"] for order in orders)
    total = ", ".join(f"{counts[outcome]} {outcome}" for outcome in _OUTCOMES if counts[outcome])
    hint = "; --cancel-missing cancels the absent ones" if counts["absent"] else ""
    return "\n".join([*lines, (total or "no orders") + hint])
