"""Keeps a slip in an output's name from costing an input file, or a long run its result."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from shopwolf.adapters.files.text import STANDARD_INPUT, STANDARD_OUTPUT
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.config.shop import ShopFile


def shop_inputs(path: Path, shop: "ShopFile") -> list[Path]:
    """The shop file, and every file that it names."""
    values = [value for table in (shop, shop.mqtt, shop.http) for _, value in table]
    return [path, *(value for value in values if isinstance(value, Path))]


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse a folder, an input, and one file for two outputs. None is an output not asked for."""
    taken = [path for path in inputs if str(path) != STANDARD_INPUT]
    for path in filter(None, outputs):
        if not is_piped(path) and path.is_dir():
            raise InputError(f"{path}: is a folder; name a file")
        if any(_same_file(path, other) for other in taken):
            raise InputError(f"{path}: would overwrite another file of this command")
        taken.append(path)


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def is_piped(output: Path | None) -> bool:
    return str(output) == STANDARD_OUTPUT


def summary_stream(*outputs: Path | None) -> TextIO:
    """Standard output, unless a file is being written there."""
    return sys.stderr if any(map(is_piped, outputs)) else sys.stdout
