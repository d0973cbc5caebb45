"""The cells of a file, before it is known where the table lies in them."""

from typing import NamedTuple

# A number is a workbook's own, and needs no decimal mark to be understood.
Cell = str | int | float


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def put(self, column: int, cell: Cell) -> None:
        self.cells.extend([""] * (column + 1 - len(self.cells)))
        self.cells[column] = cell


class Grid(NamedTuple):
    """A sheet, or one way to split a text: its rows that are not empty, up to any `fault`."""

    place: str
    rows: list[Row]
    separator: str | None = None
    fault: str | None = None
    sheet: str | None = None
    hidden: bool = False
