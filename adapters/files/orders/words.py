"""What the cells of an order table mean: priorities, counts, products and steps."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.adapters.files.tables.headers import PIECE
from shopwolf.adapters.files.tables.numbers import plain_number
from shopwolf.adapters.files.tables.table import cell_id, code_of, step_name
from shopwolf.config import limits
from shopwolf.config.routes import Route
from shopwolf.config.tables import DecimalMark
from shopwolf.config.values import UNREADABLE, exact_number, nearest

_PRIORITIES = {
    0.5: "(very)?low|lowest|niedrig",
    1.0: "normal|medium|standard|regular|noturgent|mittel",
    3.0: "high|important|hoch",
    5.0: "urgent|rush|veryhigh|hot|expedite|dringend|eilig|eil",
    10.0: "veryurgent|critical|highest|kritisch",
}
_PIECE = re.compile(rf"({PIECE}|unit\(s\)|nos|pce|stck|x)\.?", re.IGNORECASE)
_COUNT_UNIT = re.compile(rf"(?<=\d) ?{_PIECE.pattern}$", re.IGNORECASE)
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")


def letters_of(cell: Cell) -> str:
    return re.sub(r"[\W\d_]", "", str(cell).casefold())


def stated_word(cell: Cell, words: Mapping[str, object]) -> str | None:
    return next((word for word in words if word.casefold() == str(cell).casefold()), None)


def priority_of(cell: Cell, stated: Mapping[str, float]) -> Cell:
    """The weight that a word stands for. A number stays as it is."""
    if word := stated_word(cell, stated):
        return stated[word]
    if not (letters := letters_of(cell)) or exact_number(cell) is not None:
        return cell
    for weight, pattern in _PRIORITIES.items():
        if re.fullmatch(pattern, letters):
            return weight
    raise ValueError(
        f"{cell!r} is no number and no known word; give it a weight in [tables.priorities]"
    )


def count_of(cell: Cell, mark: DecimalMark | None) -> Cell:
    """A number of pieces, without its grouping and a unit such as "pcs"."""
    return plain_number(without_unit(cell), mark)


def is_piece(unit: str) -> bool:
    return bool(_PIECE.fullmatch(unit))


def without_unit(cell: Cell) -> Cell:
    return _COUNT_UNIT.sub("", cell) if isinstance(cell, str) else cell


def text_of(cell: Cell) -> str | None:
    """A label is only shown, so it is tidied and never refused."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(cell)).split())
    return text.replace(UNREADABLE, "?")[: limits.NAME_LENGTH].strip() or None


class Products:
    """The shop's products, also in another letter case, padded as SAP does, or as "[code] name"."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._alike: defaultdict[str, list[str]] = defaultdict(list)
        for name in names:
            self._alike[_loosely(code_of(name))].append(name)

    def find(self, name: str) -> str | None:
        coded = _CODE_AND_NAME.fullmatch(name)
        for spelling in (name, *(coded.groups() if coded else ())):
            if spelling in self._names:
                return spelling
            if len(alike := self._alike.get(_loosely(spelling), [])) == 1:
                return alike[0]
        return None

    def read(self, cell: Cell) -> str:
        if (product := self.find(name := cell_id(cell))) is None:
            raise ValueError(f"the shop has no product {name!r}{nearest(name, self._names)}")
        return product


def _loosely(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else name.casefold()


def step_position(cell: Cell, route: Route) -> int:
    """Where in a route a step, a stage or a machine is.

    A number that the route lacks, such as that of an outside step, stands for the next one.
    """
    steps, name = route.steps, step_name(cell)
    wanted = _loosely(name)
    for found in (
        [at for at, step in enumerate(steps) if step.name == str(cell)],
        [at for at, step in enumerate(steps) if _loosely(step.name) == wanted],
        [at for at, step in enumerate(steps) if _loosely(step.stage.name) == wanted],
        [at for at, step in enumerate(steps) if wanted in map(_loosely, step.piece_times)],
    ):
        if len(found) > 1:
            visits = " and ".join(repr(steps[at].name) for at in found)
            raise ValueError(f"{name!r} is visited more than once; name one of the steps {visits}")
        if found:
            return found[0]
    if name.isdecimal() and all(step.name.isdecimal() for step in steps):
        later = [at for at, step in enumerate(steps) if int(step.name) > int(name)]
        if later and later[0] > 0 and steps[later[0] - 1].wait:
            return later[0]
    raise ValueError(f"the route has no step {name!r}, only {', '.join(route.by_name)}")
