"""Instants and durations: whole seconds inside, RFC 3339 and hours outside."""

import re
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from math import ceil

MINUTE = 60
HOUR = 3600
DAY = 86400

_UNITS = {"ms": Decimal("0.001"), "s": 1, "m": MINUTE, "h": HOUR, "d": DAY}
_WITH_UNIT = re.compile(r"(\d+(?:\.\d+)?)\s*(ms|s|m|h|d)")


def parse_seconds(value: object, unit: int | None) -> Decimal:
    """A duration, exactly. A bare number counts in `unit` seconds, and is refused without one."""
    if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(value.strip())):
        return Decimal(match[1]) * _UNITS[match[2]]
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 0:
        if unit is None:
            raise ValueError(f'{value} needs its unit, such as "{value}s"')
        return Decimal(str(value)) * unit
    raise ValueError(f'{value!r} is not a duration such as "90m", "32h" or "2d"')


def parse_duration(value: object, unit: int | None) -> int:
    """A duration, rounded up to whole seconds."""
    return ceil(parse_seconds(value, unit))


def parse_time(value: object, zone: tzinfo, *, end_of_day: bool = False) -> int:
    """An instant. Without an offset it lies in `zone`; a date alone may mean the day's end."""
    moment = datetime.fromisoformat(str(value))
    if end_of_day and len(str(value)) <= len("2026-03-02"):
        moment += timedelta(days=1)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp())


def format_time(seconds: int, zone: tzinfo) -> str:
    """RFC 3339 with the offset that `zone` has at that instant."""
    return datetime.fromtimestamp(seconds, zone).isoformat()
