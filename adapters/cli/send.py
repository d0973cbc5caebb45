"""`shopwolf send`: publishes events and waits for their receipts."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shopwolf.adapters.cli import options
from shopwolf.adapters.cli.bus_options import Broker, Prefix, bus_overrides, bus_settings
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.files.tables.source import Choices
    from shopwolf.adapters.mqtt.endpoint import Endpoint
    from shopwolf.adapters.mqtt.sending import Sender
    from shopwolf.config.shop import ShopFile

WHAT = "The shop file (.toml), then TYPE field=value ..., JSON, a log or a table; - is stdin."


def command(
    words: Annotated[list[str], typer.Argument(metavar="[SHOP] EVENTS...", help=WHAT)],
    broker: Broker = None,
    prefix: Prefix = None,
    timeout: Annotated[
        str, typer.Option(metavar="SECONDS", help="Give up after so long without a receipt.")
    ] = "30",
    sync: Annotated[
        bool,
        typer.Option("--sync", help="The table is the order book: insert and change to match."),
    ] = False,
    cancel_missing: Annotated[
        bool, typer.Option("--cancel-missing", help="With --sync: cancel orders that it lacks.")
    ] = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
) -> None:
    """Publish events, repeat each until it has a receipt, and print the receipts.

    Exits 2 if an event is rejected, and 1 if one gets no receipt. For example:

    \b
    shopwolf send shop.toml order.inserted order=SO-11 product=M001 quantity=80 due_in=32h
    shopwolf send shop.toml orders.csv --sync
    """
    from shopwolf.adapters.files.events_to_send import events_to_send
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.mqtt.sending import Sender
    from shopwolf.adapters.mqtt.topics import Topics
    from shopwolf.config.tables import ORDER_FIELDS

    patience = options.read_seconds("--timeout", timeout)
    choices = options.table_choices(column, sheet, ORDER_FIELDS)
    path = Path(words.pop(0)) if words[0].lower().endswith(".toml") else None
    if cancel_missing and not sync:
        raise InputError("--cancel-missing: needs --sync")
    shop = load_shop(path, bus_overrides(broker, prefix)) if path else None
    if sync:
        if not (shop and words):
            raise InputError("--sync: name the shop file, and then the table of orders")
        endpoint, _ = _bus(path, shop, broker, prefix)
        is_taken = _sync(words, shop, choices, endpoint, patience, cancel_missing)
    else:
        events = events_to_send(words, shop, choices)
        endpoint, prefix = _bus(path, shop, broker, prefix)
        is_taken = _send(events, Sender(endpoint, Topics(prefix), patience))
    if not is_taken:
        raise typer.Exit(2)


def _bus(
    path: Path | None, shop: "ShopFile | None", broker: str | None, prefix: str | None
) -> tuple["Endpoint", str]:
    from shopwolf.adapters.journal.folder import default_folder
    from shopwolf.adapters.mqtt.location import find_broker

    if path and shop:
        return find_broker(shop.mqtt, default_folder(path)), shop.prefix
    settings = bus_settings(broker, prefix)
    if "url" not in settings.model_fields_set or not settings.prefix:
        raise InputError("name the shop file first, or give both --broker and --prefix")
    return find_broker(settings, None), settings.prefix


def _send(events: list[dict[str, Any]], sender: "Sender") -> bool:
    from shopwolf.adapters.mqtt.faults import BusError

    statuses: Counter[str] = Counter()
    try:
        for receipt in sender.send(events):
            statuses[receipt["status"]] += 1
            print(json.dumps(receipt, ensure_ascii=False), flush=True)
            about = f"{order}: " if (order := receipt.get("order")) else ""
            for warning in receipt.get("warnings", ()):
                print(f"warning: {about}{warning}", file=sys.stderr)
    except BusError as error:
        print(f"error: {sender.broker_url}: {error}", file=sys.stderr)
        print(_advice(sender, len(events)), file=sys.stderr)
        raise typer.Exit(1) from error
    print(", ".join(f"{count} {status}" for status, count in statuses.items()), file=sys.stderr)
    return not statuses["rejected"]


def _sync(
    names: list[str],
    shop: "ShopFile",
    choices: "Choices",
    endpoint: "Endpoint",
    patience: float,
    cancel_missing: bool,
) -> bool:
    from shopwolf.adapters.cli.sync import synchronise
    from shopwolf.adapters.files.tables.source import Source
    from shopwolf.adapters.files.text import read_bytes
    from shopwolf.adapters.mqtt.faults import BusError

    choices = choices._replace(for_several=len(names) > 1)
    sources = [Source(read_bytes(Path(name)), name, shop.tables, choices) for name in names]
    try:
        return synchronise(sources, shop, endpoint, patience, cancel_missing)
    except BusError as error:
        print(f"error: {endpoint.url}: {error}", file=sys.stderr)
        print("`shopwolf doctor` tests the set-up. Running this again is safe.", file=sys.stderr)
        raise typer.Exit(1) from error


def _advice(sender: "Sender", total: int) -> str:
    missing = sender.unanswered
    return (
        f"{len(missing)} of {total} events have no receipt, the first with id {missing[0]['id']}. "
        "`shopwolf doctor` tests the set-up. The broker may still deliver those that were sent; "
        "sending an event again under its id is safe."
    )
