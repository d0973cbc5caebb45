"""Holds a replay's output against an earlier run's, value by value."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from shopwolf.adapters.replay.lines import read_lines
from shopwolf.adapters.replay.output import STREAMS, SUMMARY
from shopwolf.config.errors import InputError

_NOTHING = object()
_SHOWN = 300
_LANDMARKS = ("revision", "time", "id", "order", "batch", "stage")


def check_expected(folder: Path) -> None:
    """Refuse a folder that is no replay's output before a long run, not after it."""
    if missing := [name for name in (*STREAMS, SUMMARY) if not (folder / name).is_file()]:
        raise InputError(f"{folder}: is not the output of a replay: no {', '.join(missing)}")


def first_difference(expected: Path, found: Path) -> str | None:
    """Decisions come first, as a difference there explains those in the plans."""
    for name in (*STREAMS, SUMMARY):
        pairs = zip_longest(_values(expected / name), _values(found / name), fillvalue=_NOTHING)
        for number, (old, new) in enumerate(pairs, start=1):
            if old != new:
                place = name if name == SUMMARY else f"{name}, line {number}"
                return _describe(place + _landmarks(old), "", old, new)
    return None


def _values(path: Path) -> Iterator[object]:
    lines = read_lines(path)
    for number, text in enumerate(["".join(lines)] if path.name == SUMMARY else lines, start=1):
        try:
            if text.strip():
                yield json.loads(text.lstrip("\ufeff"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: line {number}: is not JSON: {error}") from error


def _describe(place: str, path: str, old: object, new: object) -> str:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            if (before := old.get(key, _NOTHING)) != (after := new.get(key, _NOTHING)):
                return _describe(place, f"{path}.{key}", before, after)
    if isinstance(old, list) and isinstance(new, list):
        for index, (before, after) in enumerate(zip_longest(old, new, fillvalue=_NOTHING)):
            if before != after:
                return _describe(place, f"{path}[{index}]{_landmarks(before)}", before, after)
    heading = f"{place}: {path.lstrip('.')}" if path else place
    return f"{heading}\n  expected: {_shown(old)}\n  found:    {_shown(new)}"


def _landmarks(value: object) -> str:
    """What helps a reader to find a plan, decision, receipt, order or operation."""
    fields = value if isinstance(value, dict) else {}
    known = [f"{key} {fields[key]}" for key in _LANDMARKS if fields.get(key) is not None]
    return f" ({', '.join(known)})" if known else ""


def _shown(value: object) -> str:
    text = "nothing" if value is _NOTHING else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."
