"""A log's lines, one at a time, so that its size costs no memory."""

import codecs
import io
import sys
from collections.abc import Iterator
from pathlib import Path

from shopwolf.adapters.files.text import STANDARD_INPUT
from shopwolf.config.errors import InputError

# Far above any message: the first line of an export holds a whole state.
_LONGEST_LINE = 2**26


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
