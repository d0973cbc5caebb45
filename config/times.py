"""Instants and durations: whole seconds inside, RFC 3339 and hours outside."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import ROUND_DOWN, Decimal
from math import ceil, floor
from unicodedata import normalize

from shopwolf.config import limits
from shopwolf.config.dates import DateOrder, read_moment
from shopwolf.config.values import exact_number, shown, trim

MINUTE = 60
HOUR = 3600
DAY = 86400

UNITS: dict[str, Decimal | int] = {
    "ms": Decimal("0.001"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "week", "weeks"), 7 * DAY),
}
_AMOUNT = r"\d+(?:\.\d+)?"
_PART = re.compile(rf"({_AMOUNT}) ?([a-z]+) ?")
_ISO = re.compile(rf"p(?=.)((?:{_AMOUNT}[ymwd])*)(?:t((?:{_AMOUNT}[hms])+))?")
_STOPWATCH = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_ODATA = re.compile(r"\\?/Date\((-?\d+)(?:[-+]\d{4})?\)\\?/")
_LONGEST_TEXT = 100
_NANOSECOND = Decimal("1e-9")

# A day's slack lets the first and the last day pass in every time zone.
_EARLIEST = int(datetime(limits.EARLIEST_YEAR, 1, 1, tzinfo=UTC).timestamp()) - DAY
_LATEST = int(datetime(limits.LATEST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()) + DAY
_OUT_OF_RANGE = f"lies outside the years {limits.EARLIEST_YEAR} to {limits.LATEST_YEAR}"


def parse_seconds(value: object, unit: int | None) -> Decimal:
    """A duration, exactly. A bare number counts in `unit` seconds, and is refused without one."""
    seconds: Decimal | None = None
    if (number := exact_number(value)) is not None:
        if number < 0:
            raise ValueError(f"{shown(value)} is negative")
        if unit is None and number:
            raise ValueError(f'{shown(value)} needs its unit, such as "{number}s"')
        seconds = min(number, Decimal(_LATEST)) * (unit or 1)
    elif isinstance(value, str) and len(value) <= _LONGEST_TEXT:
        seconds = _spelled_seconds(normalize("NFKC", trim(value)).lower())
    if seconds is None:
        raise ValueError(f'{shown(value)} is not a duration such as "90m", "32h", "2d" or "PT90M"')
    if seconds > limits.DURATION_DAYS * DAY:
        raise ValueError(f"{shown(value)} is over the limit of {limits.DURATION_DAYS} days")
    # A computed sixth of an hour, 0.1666666666666667, must not round up to 601 seconds.
    return min(seconds, seconds.quantize(_NANOSECOND, ROUND_DOWN))


def _spelled_seconds(text: str) -> Decimal | None:
    if watch := _STOPWATCH.fullmatch(text):
        return int(watch[1]) * HOUR + int(watch[2]) * MINUTE + Decimal(watch[3])
    if iso := _ISO.fullmatch(text):
        days = _PART.findall(iso[1])
        if any(Decimal(amount) and unit in "ym" for amount, unit in days):
            raise ValueError(f"{text.upper()!r} counts months or years, whose length varies")
        parts = [part for part in days if part[1] != "y"] + _PART.findall(iso[2] or "")
    else:
        parts = _PART.findall(text)
        if not parts or _PART.sub("", text) or any(unit not in UNITS for _, unit in parts):
            return None
    return sum((Decimal(amount) * UNITS[unit] for amount, unit in parts), Decimal(0))


def parse_duration(value: object, unit: int | None) -> int:
    """A duration, rounded up to whole seconds."""
    return ceil(parse_seconds(value, unit))


def parse_time(
    value: object, zone: tzinfo, *, end_of_day: bool = False, date_order: DateOrder | None = None
) -> int:
    """An instant. Without an offset it lies in `zone`; a date alone may mean the day's end."""
    try:
        seconds = _read_instant(value, zone, end_of_day, date_order)
    except OverflowError:
        raise ValueError(f"{shown(value)} {_OUT_OF_RANGE}") from None
    except ValueError as error:
        raise ValueError(f"{shown(value)} {error}") from None
    if not _EARLIEST <= seconds <= _LATEST:
        raise ValueError(f"{shown(value)} {_OUT_OF_RANGE}")
    return seconds


def _read_instant(value: object, zone: tzinfo, end_of_day: bool, order: DateOrder | None) -> int:
    text = normalize("NFKC", trim(str(value))) if isinstance(value, str | date) else ""
    if (number := exact_number(value)) is not None:
        if _EARLIEST <= number <= _LATEST:
            return floor(number)
        if _EARLIEST * 1000 <= number <= _LATEST * 1000:
            return floor(number / 1000)
        # Digits such as 20260302 and 20260302140000 lie outside both ranges above.
        if number != number.to_integral_value() or number.adjusted() + 1 not in (8, 12, 14):
            raise ValueError("is neither a date such as 20260302 nor epoch seconds or milliseconds")
        text = str(int(number))
    if odata := _ODATA.fullmatch(text[:_LONGEST_TEXT]):
        return int(odata[1]) // 1000
    moment = read_moment(text, order)
    if not isinstance(moment, datetime):
        return int(datetime.combine(moment + timedelta(days=end_of_day), time(), zone).timestamp())
    return int(moment.timestamp()) if moment.tzinfo else _local_instant(moment, zone)


def _local_instant(moment: datetime, zone: tzinfo) -> int:
    first, second = (int(moment.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1))
    if first != second:
        fault = "occurs twice" if first < second else "does not exist"
        raise ValueError(f"{fault} in {zone}, where the clocks change then; add its UTC offset")
    return first


def wall_time(seconds: int, zone: tzinfo) -> str:
    """An instant for a sentence, as the shop's clocks show it."""
    return f"{datetime.fromtimestamp(seconds, zone):%Y-%m-%d %H:%M}"


def format_time(seconds: int, zone: tzinfo) -> str:
    """RFC 3339 with the offset that `zone` has at that instant."""
    return datetime.fromtimestamp(seconds, zone).isoformat()
