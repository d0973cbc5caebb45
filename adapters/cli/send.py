"""`shopwolf send`: publishes events and waits for their receipts."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shopwolf.adapters.cli.bus_options import Broker, Prefix, bus_overrides, bus_settings
from shopwolf.adapters.cli.options import read_seconds
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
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
) -> None:
    """Publish events, repeat each until it has a receipt, and print the receipts.

    Exits 2 if an event is rejected, and 1 if one gets no receipt. For example:

    \b
    shopwolf send shop.toml order.inserted order=SO-11 product=M001 quantity=80 due_in=32h
    shopwolf send shop.toml orders.csv
    """
    from shopwolf.adapters.files.events_to_send import events_to_send
    from shopwolf.adapters.files.shopfile import load_shop
    from shopwolf.adapters.mqtt.faults import BusError

    patience = read_seconds("--timeout", timeout)
    path = Path(words.pop(0)) if words[0].lower().endswith(".toml") else None
    shop = load_shop(path, bus_overrides(broker, prefix)) if path else None
    events = events_to_send(words, shop)
    sender = _sender(path, shop, broker, prefix, patience)
    statuses: Counter[str] = Counter()
    try:
        for receipt in sender.send(events):
            statuses[receipt["status"]] += 1
            print(json.dumps(receipt, ensure_ascii=False), flush=True)
    except BusError as error:
        print(f"error: {sender.broker_url}: {error}", file=sys.stderr)
        print(_advice(sender, len(events)), file=sys.stderr)
        raise typer.Exit(1) from error
    print(", ".join(f"{count} {status}" for status, count in statuses.items()), file=sys.stderr)
    if statuses["rejected"]:
        raise typer.Exit(2)


def _sender(
    path: Path | None,
    shop: "ShopFile | None",
    broker: str | None,
    prefix: str | None,
    timeout: float,
) -> "Sender":
    from shopwolf.adapters.journal.folder import default_folder
    from shopwolf.adapters.mqtt.location import find_broker
    from shopwolf.adapters.mqtt.sending import Sender
    from shopwolf.adapters.mqtt.topics import Topics

    if path and shop:
        return Sender(find_broker(shop.mqtt, default_folder(path)), Topics(shop.prefix), timeout)
    settings = bus_settings(broker, prefix)
    if "url" not in settings.model_fields_set or not settings.prefix:
        raise InputError("name the shop file first, or give both --broker and --prefix")
    return Sender(find_broker(settings, None), Topics(settings.prefix), timeout)


def _advice(sender: "Sender", total: int) -> str:
    missing = sender.unanswered
    return (
        f"{len(missing)} of {total} events have no receipt, the first with id {missing[0]['id']}. "
        "`shopwolf doctor` tests the set-up. The broker may still deliver those that were sent; "
        "sending an event again under its id is safe."
    )
