"""What the journal holds, as values."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any, NamedTuple, NotRequired

from typing_extensions import TypedDict

from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.events import MODELS, Event


class Entry(NamedTuple):
    """An accepted event under its number in the journal."""

    number: int
    event: Event


class SearchRecord(TypedDict):
    """What repeats a search: the `work` that it did, or why a `fallback` took its place."""

    seed: int
    work: NotRequired[list[int]]
    fallback: NotRequired[str]


class StepRecord(NamedTuple):
    """A step, encoded beforehand so that its transaction is short.

    `state` and `plan` are packed. `shop` is set if the step changed it.
    """

    time: int
    shop: Shop | None
    search: SearchRecord | None
    state: bytes
    plan: bytes | None
    queues: Mapping[str, bytes]
    decision: bytes | None


class Head(NamedTuple):
    """Where a stored state stands: after which step and event, and under which shop version."""

    step: int
    time: int
    shop: int
    last_event: int


def load_event(fields: dict[str, Any], shop: Shop) -> Event:
    """Read back what `dump_event` wrote."""
    return MODELS[fields["type"]].model_validate(fields, context=shop)


def stored_shop(connection: sqlite3.Connection, number: int) -> Shop:
    (text,) = connection.execute("SELECT shop FROM shops WHERE id = ?", (number,)).fetchone()
    return Shop.model_validate(json.loads(text))
