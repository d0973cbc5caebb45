"""What the journal holds, as values."""

import json
import sqlite3
from typing import Any, NamedTuple

from typing_extensions import TypedDict

from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.events import MODELS, Event


class Entry(NamedTuple):
    """An accepted event under its number in the journal."""

    number: int
    event: Event


class StepRecord(TypedDict, total=False):
    """What repeats a step, besides its events and its time. An export shows it as it is.

    seed, work: the search and what it did, or else why a `fallback` took its place.
    quiet:      the search was one in quiet time.
    draft:      the plan that was shown, if the step commits a draft.
    past:       what the step read of earlier ones in the ledger, for a retraction or a late report.
    revision:   the number at which revisions go on after a restore.
    """

    seed: int
    work: list[int]
    fallback: str
    quiet: bool
    draft: Any
    past: dict[str, str]
    revision: int


class StoredState(NamedTuple):
    """A packed state, or if it is not `whole`, how it differs from the one before."""

    whole: bool
    packed: bytes


class StoredStep(NamedTuple):
    """A step, encoded beforehand so that its transaction is short. `shop` is set if it is new."""

    time: int
    shop: Shop | None
    record: bytes | None
    state: StoredState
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
