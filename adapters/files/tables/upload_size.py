"""Whether an uploaded table is too large, told from its bytes and before any cell is read."""

import re
import zlib
from contextlib import suppress
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from shopwolf.adapters.files.tables.workbooks import is_workbook
from shopwolf.config import limits

_ROW_TAG = re.compile(rb"<(?:\w+:)?(?:table-)?row[ >]")
_SEPARATORS = b",;\t|"


def excess(data: bytes) -> str | None:
    """The first limit that the file is past, as a sentence."""
    if len(data) > limits.UPLOAD_BYTES:
        return _past(limits.UPLOAD_BYTES, "bytes")
    if not is_workbook(data):
        return _text_excess(data)
    # The reader names any damage, and an xls file has too few rows to matter.
    with suppress(BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        return _zipped_excess(data)
    return None


def _text_excess(data: bytes) -> str | None:
    if max(data.count(b"\n"), data.count(b"\r")) > limits.UPLOAD_ROWS:
        return _past(limits.UPLOAD_ROWS, "rows")
    widths = (line.count(one) for line in data.splitlines() for one in _SEPARATORS)
    if max(widths, default=0) >= limits.UPLOAD_COLUMNS:
        return _past(limits.UPLOAD_COLUMNS, "columns")
    return None


def _zipped_excess(data: bytes) -> str | None:
    with ZipFile(BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UPLOAD_UNPACKED_BYTES:
            return _past(limits.UPLOAD_UNPACKED_BYTES, "bytes when unpacked")
        rows = sum(len(_ROW_TAG.findall(archive.read(part))) for part in archive.infolist())
    return _past(limits.UPLOAD_ROWS, "rows") if rows > limits.UPLOAD_ROWS else None


def _past(limit: int, what: str) -> str:
    return (
        f"the file has more than {limit} {what}, which is the limit for an upload; "
        "export fewer orders or columns, or use shopwolf send --sync"
    )
