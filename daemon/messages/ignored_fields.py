"""Fields that an event carries in vain. They never stop it, and each gets a warning."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

from shopwolf.config.values import is_blank, nearest, shown
from shopwolf.daemon.messages.events import MODELS, field_names

_NAMED = 10
# A log's and a journal's own keys, beside the event's.
_AROUND = frozenset({"type", "received"})
_USUAL_NAMES = {
    "qty": "quantity",
    "amount": "quantity",
    "deadline": "due",
    "duedate": "due",
    "due_date": "due",
    "delivery_date": "due",
    "prio": "priority",
    "item": "product",
    "start": "from",
    "since": "from",
    "end": "until",
    "to": "until",
    "good": "done",
    "quantity": "done",
    "rejects": "scrap",
    "timestamp": "time",
}


def unknown(message: Mapping[str, Any], kind: str) -> list[str]:
    """A sentence for each field that the type lacks, after those that a journal kept."""
    known, kept = field_names(MODELS[kind]), message.get("warnings")
    if not (isinstance(kept, list) and all(isinstance(text, str) for text in kept)):
        kept = None
    names = (
        str(name)
        for name, value in message.items()
        if name not in known and name not in _AROUND and not is_blank(value) and value is not kept
    )
    return [*(kept or ()), *(_sentence(name, kind, known) for name in islice(names, _NAMED))]


def _sentence(name: str, kind: str, known: tuple[str, ...]) -> str:
    usual, plain = _USUAL_NAMES.get(name.casefold()), shown(name).strip("'")
    hint = f"; did you mean {usual!r}?" if usual in known else nearest(name[:100], known)
    return f"{plain}: is no field of {kind}, so it was ignored{hint}"


def is_foreign(kind: str, name: object, fields: Mapping[str, Any]) -> bool:
    """Whether a value that cannot be read is likely a sender's own field of the same name.

    An ERP has its own `customer`, `route` or `done`, and its event must not fail for that.
    """
    value = fields.get(str(name))
    match name:
        case "label" | "customer" | "reason" | "hold" | "resume":
            return True
        case "route":
            return not (isinstance(value, list) and isinstance(value[0], dict))
        case "step":
            return "stage" in fields
        case "done" | "scrap":
            return kind == "operation.finished" and value is True
    return False
