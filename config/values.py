"""Ids and numbers as ERPs send them. Each parser raises `ValueError` with the cause.

Pydantic's own coercion would read `true` as one piece, so nothing here relies on it.
"""

import re
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from unicodedata import normalize

from shopwolf.config import limits

# Stands for bytes whose encoding could not be told.
UNREADABLE = "\N{REPLACEMENT CHARACTER}"

_BLANKS = frozenset({"", "none", "null", "false", "00000000", "0000-00-00", "0000-00-00 00:00:00"})
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?")
_PADDING = " \t\r\n\0\N{NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}\N{ZERO WIDTH SPACE}\ufeff"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_EXACT_FLOAT = 2**53
_SHOWN_LENGTH = 60
_SEARCHED_NAMES = 2_000


def shown(value: object) -> str:
    """A value for an error message: short, on one line, and spelled as in JSON and TOML."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list | tuple | dict):
        return "a table" if isinstance(value, dict) else "a list"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= _SHOWN_LENGTH else f"{text[:_SHOWN_LENGTH]}..."


def nearest(name: str, known: Collection[str]) -> str:
    """The end of a message that suggests what a misspelt name meant, or nothing."""
    folded = {other.casefold(): other for other in known if len(known) <= _SEARCHED_NAMES}
    matches = get_close_matches(name.casefold(), folded, n=1)
    return f"; did you mean {folded[matches[0]]!r}?" if matches else ""


def trim(text: str) -> str:
    """Text without the padding that exports leave, and with accents composed."""
    return normalize("NFC", text.strip(_PADDING))


def is_blank(value: object) -> bool:
    """Whether this is how some system says "no value": Odoo's `false`, a template's "None"."""
    if isinstance(value, str):
        return trim(value).lower() in _BLANKS
    return value is None or value is False


def parse_id(value: object) -> str:
    """An id or a name. Text keeps its leading zeros, and a whole number becomes its digits."""
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_FLOAT:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"must be text or a whole number, not {shown(value)}")
    text = trim(str(value))
    if not text:
        raise ValueError("is empty")
    if len(text) > limits.NAME_LENGTH:
        raise ValueError(f"is longer than {limits.NAME_LENGTH} characters")
    if _CONTROL.search(text):
        raise ValueError(f"{shown(text)} holds a line break or another control character")
    if UNREADABLE in text:
        raise ValueError(f"{shown(text)} has letters in an unknown encoding; save it as UTF-8")
    return text


def exact_number(value: object) -> Decimal | None:
    """A finite number, or text that spells one with a decimal point. Else None."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        return None
    text = normalize("NFKC", trim(str(value)))
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def parse_number(value: object) -> float:
    if (number := exact_number(value)) is None:
        raise ValueError(f"{shown(value)} is not a number")
    return float(number)


def parse_quantity(value: object) -> int:
    """A count of at least 1. The point is always a decimal point: "100.000" is 100."""
    if (number := exact_number(value)) is None:
        raise ValueError(f"{shown(value)} is not a number")
    if number > limits.QUANTITY:
        raise ValueError(f"{shown(value)} is over the limit of {limits.QUANTITY}")
    if number < 1 or number != number.to_integral_value():
        raise ValueError(f"{shown(value)} is not a whole number of at least 1")
    return int(number)


def parse_priority(value: object) -> float:
    """The weight of an order's lateness."""
    if not 0 < (weight := parse_number(value)) <= limits.PRIORITY:
        raise ValueError(f"{shown(value)} is not a weight above 0 and up to {limits.PRIORITY}")
    return weight
