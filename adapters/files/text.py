"""Reading and writing whole files, with errors that name the file."""

import sys
from collections.abc import Collection
from pathlib import Path

from shopwolf.adapters.files.encodings import decode_text
from shopwolf.config.errors import InputError

STANDARD_INPUT = STANDARD_OUTPUT = "-"
_SNIFFED_CHARACTERS = 2_000


def read_bytes(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(path) == STANDARD_INPUT else path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r}: is not a file name") from error


def read_text(path: Path) -> str:
    """A text file in any usual encoding, with every kind of line end as a line feed."""
    return as_text(read_bytes(path), path)


def as_text(
    data: bytes, path: Path | str, names: Collection[str] = (), encoding: str | None = None
) -> str:
    """The text of a file that is already read. `names` that it may hold tell its code page."""
    text = decode_text(data, names, encoding)
    head = text[:_SNIFFED_CHARACTERS]
    if sum(character < "\t" for character in head.replace("\0", "")) > len(head) / 200:
        raise InputError(f"{path}: is not a text file")
    # Files joined with `cat` keep each part's byte-order mark, and DOS tools end with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def write_file(path: Path, content: str | bytes) -> None:
    """Write text as UTF-8, and make the folder if it is missing."""
    data = content.encode() if isinstance(content, str) else content
    if str(path) == STANDARD_OUTPUT:
        sys.stdout.buffer.write(data)
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except (FileExistsError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
