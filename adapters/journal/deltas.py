"""How one dump of the state differs from the one before, whatever its parts hold.

A part that is a list or a mapping becomes pieces: `{"keep": [start, stop]}` of the old one's rows,
and arrays of new rows. A mapping's rows are its items, so their order is kept too.
"""

from collections.abc import Callable, Hashable, Mapping
from operator import itemgetter
from typing import Any

from shopwolf.adapters.journal.encoding import encode

Dump = dict[str, Any]
Piece = dict[str, list[int]] | list[Any]


def difference(old: Dump, new: Dump) -> Dump:
    """Both must have the same parts."""
    delta: Dump = {}
    for name, part in new.items():
        was = old[name]
        if part is was:
            continue
        if isinstance(part, Mapping) and isinstance(was, Mapping):
            delta[name] = {"items": _pieces(list(was.items()), list(part.items()), itemgetter(0))}
        elif isinstance(part, list | tuple) and isinstance(was, list | tuple):
            delta[name] = {"rows": _pieces(list(was), list(part), _content)}
        else:
            delta[name] = {"value": part}
    return delta


def patched(old: Dump, delta: Dump) -> Dump:
    """The new dump. Both arguments and the result are as JSON gives them back."""
    new = dict(old)
    for name, change in delta.items():
        if "items" in change:
            new[name] = dict(_joined(list(old[name].items()), change["items"]))
        elif "rows" in change:
            new[name] = _joined(old[name], change["rows"])
        else:
            new[name] = change["value"]
    return new


def _pieces(old: list[Any], new: list[Any], key: Callable[[Any], Hashable]) -> list[Piece]:
    pieces: list[Piece] = []
    fresh: list[Any] = []
    places: dict[Hashable, int] | None = None
    place = position = 0
    while position < len(new):
        if place < len(old) and old[place] == new[position]:
            length = _common_length(old, place, new, position)
            pieces += [fresh, {"keep": [place, place + length]}]
            place, position, fresh = place + length, position + length, []
            continue
        if places is None:
            places = {key(old[index]): index for index in range(place, len(old))}
        found = places.get(key(new[position]))
        if found is not None and old[found] == new[position]:
            place = found
        else:
            fresh.append(new[position])
            position += 1
    return [piece for piece in (*pieces, fresh) if piece]


def _common_length(old: list[Any], place: int, new: list[Any], position: int) -> int:
    """Slices compare without a step of Python for each row."""
    length, stride, most = 0, 1, min(len(old) - place, len(new) - position)
    while stride := min(stride, most - length):
        here, there = place + length, position + length
        if old[here : here + stride] == new[there : there + stride]:
            length, stride = length + stride, 2 * stride
        else:
            most, stride = length + stride - 1, stride // 2
    return length


def _content(row: Any) -> Hashable:
    try:
        return hash(row)
    except TypeError:
        return encode(row)


def _joined(old: list[Any], pieces: list[Piece]) -> list[Any]:
    rows: list[Any] = []
    for piece in pieces:
        rows += piece if isinstance(piece, list) else old[slice(*piece["keep"])]
    return rows
