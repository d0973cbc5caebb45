"""The units of a routing table's times, in a header or in a column of their own."""

import re
from decimal import Decimal
from typing import NamedTuple

from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.adapters.files.tables.headers import PIECE, header_key, header_note
from shopwolf.adapters.files.tables.numbers import plain_number
from shopwolf.config.tables import DecimalMark
from shopwolf.config.times import DAY, HOUR, MINUTE, UNITS, parse_seconds
from shopwolf.config.values import exact_number

_SECONDS = {
    **UNITS,
    **dict.fromkeys(("sek", "sekunden"), 1),
    "minuten": MINUTE,
    **dict.fromkeys(("std", "stunden", "hur"), HOUR),
    **dict.fromkeys(("tag", "tage"), DAY),
    "100/hour": HOUR // 100,  # Business Central's hundredth of an hour
}
UNIT = "|".join(sorted(filter(str.isalpha, _SECONDS), key=len, reverse=True))
_PER = rf"(per|pro|je)(?:(?P<count>\d+)(?:{PIECE})?|{PIECE}|(?P<batch>batch|lot|load))"
# What may follow a time's name in a `header_key`, as in "run_hours_per_unit".
MEASURE = rf"(in)?(?P<unit>{UNIT})?({_PER})?(in)?(?P<last>{UNIT})?"
_ENDING = re.compile(
    rf"(.*(time|duration|zeit|dauer)|.*?(run|cycle|setup|wait|move|fixed|machine|piece)|std|standard)?"
    rf"{MEASURE}"
)
_NOTE = re.compile(
    rf"(in )?(?P<unit>{UNIT}|100/hour)?"
    rf"(( ?/ ?|(^| )(per|pro|je) )(((?P<count>\d+) ?)?({PIECE})|(?<=[a-z] )(?P<bare>\d+)"
    r"|(?P<batch>batch|lot|load)))?"
)
_RATE = re.compile(r"(per|pro|/)[ _]?(h|hr|hour|min|minute|std|stunde|shift)$|rate$", re.IGNORECASE)
_PER_BATCH = re.compile(r"((per|pro|je)[ _])?(batch|lot|load|los)|fixed", re.IGNORECASE)


class Measure(NamedTuple):
    """Seconds in a bare 1, if they are stated, and for how many pieces or for a whole batch."""

    unit: Decimal | int | None = None
    pieces: int = 1
    per_batch: bool = False


class TimeColumn(NamedTuple):
    """`units` is the column with each row's unit. Only a wide table's columns name a machine."""

    position: int
    measure: Measure
    units: int | None = None
    stage: str | None = None
    machine: str | None = None


def read_measure(text: Cell) -> Measure:
    """Such as "h", "Sek." or "min/100 pcs"."""
    if (match := _NOTE.fullmatch(str(text).casefold().replace(".", "").strip())) is None:
        raise ValueError(f"{text!r} is not a unit of time such as s, min, h or min/100 pcs")
    return _measure(match["unit"], match)


def header_measure(title: Cell) -> Measure:
    """What a header says of its unit, in brackets or at its end."""
    noted, ending = read_measure(header_note(title)), _ENDING.fullmatch(header_key(title))
    if noted.unit is None:
        refuse_rate(title)
    own = _measure(ending["unit"] or ending["last"], ending) if ending else Measure()
    return Measure(
        noted.unit or own.unit, max(noted.pieces, own.pieces), noted.per_batch or own.per_batch
    )


def refuse_rate(title: Cell) -> None:
    if _RATE.search(str(title)):
        raise ValueError("looks like a rate; give a time for a piece, with its unit in brackets")


def is_per_batch(cell: Cell) -> bool:
    return bool(_PER_BATCH.fullmatch(str(cell)))


def _measure(unit: str | None, match: re.Match[str]) -> Measure:
    count = match["count"] or match.groupdict().get("bare") or 1
    return Measure(_SECONDS.get(unit or ""), int(count) or 1, bool(match["batch"]))


def is_measure(cell: Cell) -> bool:
    try:
        return read_measure(cell).unit is not None
    except ValueError:
        return False


def read_seconds(cell: Cell, unit: Decimal | int, mark: DecimalMark | None) -> Decimal:
    """A bare number counts in `unit`; text such as "90s" carries its own."""
    plain = plain_number(cell, mark)
    if spelled := re.fullmatch(r"([\d.]+) ?([a-z]+)\.?", str(plain).lower()):
        plain, unit = (
            (spelled[1], _SECONDS[spelled[2]]) if spelled[2] in _SECONDS else (plain, unit)
        )
    seconds = parse_seconds(plain, 1)
    return seconds if (number := exact_number(plain)) is None else parse_seconds(number * unit, 1)
