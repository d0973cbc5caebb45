"""A log's lines, one at a time, so that its size costs no memory."""

import codecs
import io
import json
import re
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, islice
from pathlib import Path

from shopwolf.adapters.files.text import STANDARD_INPUT
from shopwolf.config.errors import InputError

# Far above any message: the first line of an export holds a whole state.
_LONGEST_LINE = 2**26
_NEXT_ITEM = re.compile(r"[^\s,\]]")
_NEXT_OBJECT = re.compile(r"^\{", re.MULTILINE)


def read_lines(path: Path) -> Iterator[str]:
    """UTF-8 or UTF-16, with any line ends. Bytes that are neither spoil only their own line."""
    try:
        source = sys.stdin.fileno() if str(path) == STANDARD_INPUT else path
        with open(source, "rb", closefd=source is path) as file:
            wide = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            encoding, errors = ("utf-16", "replace") if wide else ("utf-8", "surrogateescape")
            text = io.TextIOWrapper(file, encoding, errors)
            while line := text.readline(_LONGEST_LINE):
                rest = line
                while rest and not rest.endswith("\n"):
                    rest = text.readline(_LONGEST_LINE)
                yield line
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def numbered(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The lines that hold anything. Of an indented array, each item counts as one."""
    stripped = (line.strip().lstrip("\ufeff").removesuffix("\x1a") for line in lines)
    filled = ((number, text) for number, text in enumerate(stripped, start=1) if text)
    first = list(islice(filled, 1))
    return _items(list(filled)) if first and first[0][1] == "[" else chain(first, filled)


def _items(rows: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """An array's items, from the lines after its bracket. After a broken one, the next is read."""
    whole = "\n".join(text for _, text in rows)
    starts = list(accumulate((len(text) + 1 for _, text in rows), initial=0))
    position, decoder = 0, json.JSONDecoder()
    while item := _NEXT_ITEM.search(whole, position):
        try:
            _, position = decoder.raw_decode(whole, item.start())
        except (ValueError, RecursionError):
            following = _NEXT_OBJECT.search(whole, item.end())
            position = following.start() if following else len(whole)
        yield (
            rows[bisect_right(starts, item.start()) - 1][0],
            whole[item.start() : position].replace("\n", " "),
        )
