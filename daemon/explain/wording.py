"""Names, counts and times as a planner would say them."""

from collections.abc import Iterable
from datetime import datetime

from shopwolf.config.times import HOUR, MINUTE
from shopwolf.daemon.state.state import State

_NAMED = 3


def listed(names: Iterable[str]) -> str:
    """Such as "A", "A and B" or "A, B, C and 4 more"."""
    *first, last = dict.fromkeys(names)
    if len(first) >= _NAMED:
        return f"{', '.join(first[:_NAMED])} and {len(first) + 1 - _NAMED} more"
    return f"{', '.join(first)} and {last}" if first else last


def saying(names: Iterable[str], of_one: str, of_several: str) -> str:
    """The names, with the words that fit their number."""
    unique = list(dict.fromkeys(names))
    return f"{listed(unique)} {of_one if len(unique) == 1 else of_several}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < MINUTE:
        return f"{seconds:.0f} s"
    return f"{seconds / MINUTE:.0f} min" if seconds < 2 * HOUR else f"{seconds / HOUR:.1f} h"


def moment(state: State, instant: int) -> str:
    """Such as "Mon 2 Mar 14:00", in English whatever the locale."""
    time = datetime.fromtimestamp(instant, state.shop.zone)
    weekday, month, day, _, year = time.ctime().split()
    other_year = time.year != datetime.fromtimestamp(state.time, state.shop.zone).year
    return f"{weekday} {day} {month}{f' {year}' if other_year else ''} {time:%H:%M}"


def deadline(state: State, instant: int) -> str:
    """What is due at midnight is due on the day that ends then."""
    text, eve = moment(state, instant), moment(state, instant - 1)
    return eve.removesuffix(" 23:59") if text.endswith("00:00") and eve != text else text
