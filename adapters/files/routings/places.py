"""The names of stages and machines, in whatever letter case a table writes them."""

import re
from collections.abc import Mapping, Sequence

from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.adapters.files.tables.table import cell_id
from shopwolf.config.values import nearest

Stages = Mapping[str, Sequence[str]]

_LIST = re.compile(r"\s*[,;|\n]\s*|\s+(?:/|or|oder)\s+")
_BRACKETED = re.compile(r"[\[{]([^\[\]{}]+)[\]}]")
_NUMBERING = re.compile(r"[\s_.#/-]*(\d+[A-Za-z]?|(?<=[\s_.-])[A-Za-z])$")


class Places:
    """A shop's stages and machines. Without a shop, a name's first spelling is the right one."""

    def __init__(self, stages: Stages | None) -> None:
        self.stages = stages or {}
        self.are_known = stages is not None
        self.homes = {name: home for home, own in self.stages.items() for name in (*own, home)}
        self.names = self.homes.keys()
        self._spellings: dict[tuple[str, str], str] = {}

    def has(self, name: str) -> bool:
        return self._known(name, list(self.names)) is not None

    def stage(self, name: str) -> str | None:
        """None if the shop has no such stage."""
        if self.are_known:
            return self._known(name, list(self.stages))
        return self._spellings.setdefault(("stage", name.casefold()), name)

    def machines(self, cell: Cell) -> list[str]:
        """The one machine in a cell, or its list. A shop's stage may stand for its machines."""
        if self.has(str(cell)):
            return [self._machine(str(cell))]
        names = split_list(cell)
        if len(names) == 1 and all(parts := re.split("/" if "/" in names[0] else " ", names[0])):
            are_numbered = all(stem(part) != part for part in parts)
            alike = are_numbered and len({*map(stem, parts)}) == 1 and stem(parts[0])
            names = parts if (all(map(self.has, parts)) if self.are_known else alike) else names
        return [self._machine(name) for name in names]

    def _machine(self, name: str) -> str:
        if not self.are_known:
            return self._spellings.setdefault(("machine", name.casefold()), name)
        if (known := self._known(name, list(self.names))) is None:
            raise ValueError(f"the shop has no machine {name!r}{nearest(name, self.names)}")
        return known

    def _known(self, name: str, known: list[str]) -> str | None:
        if name in known:
            return name
        alike = [one for one in known if one.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else None


def split_list(cell: Cell) -> list[str]:
    if isinstance(cell, str) and (bracketed := _BRACKETED.fullmatch(cell)):
        cell = re.sub("['\"]", "", bracketed[1])
    parts = _LIST.split(cell) if isinstance(cell, str) else [cell]
    return [cell_id(part) for part in parts if part != ""]


def stem(machine: str) -> str:
    """A machine's name without its number: L for L1, and Saw for Saw-2."""
    return _NUMBERING.sub("", machine)
