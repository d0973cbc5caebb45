"""From bytes to text. A code page is proven by the text or named by the user, never guessed.

Letters that stay in doubt become `UNREADABLE`, which no id may hold. So a comment or an unused
column in some code page does no harm, while an id in one is refused at its own line.
"""

import codecs
import re
from collections.abc import Collection
from unicodedata import normalize

from shopwolf.config.values import UNREADABLE

# The UTF-32 marks come first, as one of them starts like a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN_AND_CENTRAL = ("cp1252", "cp1250")
_CODE_PAGES = (
    *_WESTERN_AND_CENTRAL,
    *("cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "cp850", "cp852", "cp866", "mac-roman"),
)
_HIGH_RUN = re.compile(rb"[\xc0-\xff]+")
_ACCENT_IN_WORD = re.compile(
    rb"(?<=[A-Za-z])[\xdf-\xff]{1,2}(?![\x80-\xff])"
    rb"|(?<=[A-Z])[\xc0-\xde](?![\x80-\xff])"
    rb"|(?<![\x80-\xff])[\xc0-\xff](?=[A-Za-z]{2}|[a-z])"
)
_SNIFFED_BYTES = 400


def decode_text(data: bytes, names: Collection[str] = (), encoding: str | None = None) -> str:
    """Decode Unicode in any form, else `encoding`, else the code page that spells `names`."""
    if marked := _unicode_form(data):
        return data.decode(marked, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        candidates = [encoding] if encoding else _code_pages(data, names)
    first, *others = (data.decode(candidate, "replace") for candidate in candidates)
    if not others or others[0] == first:
        return first
    pairs = zip(first, others[0], strict=False)
    return "".join(one if one == other else UNREADABLE for one, other in pairs)


def _unicode_form(data: bytes) -> str | None:
    for mark, form in _MARKS:
        if data.startswith(mark):
            return form
    head = data[:_SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_pages(data: bytes, names: Collection[str]) -> list[str]:
    """The likeliest encoding, and a second one if the text cannot tell them apart."""
    if telling := [name for name in names if not name.isascii()]:
        found = {page: _count(telling, data, page) for page in ("utf-8", *_CODE_PAGES)}
        if most := max(found.values()):
            return [page for page, count in found.items() if count == most][:2]
    partly_utf8 = not data.decode(errors="ignore").isascii()
    if partly_utf8 or _HIGH_RUN.search(_ACCENT_IN_WORD.sub(b"", data)):
        return ["utf-8"]
    return list(_WESTERN_AND_CENTRAL)


def _count(names: list[str], data: bytes, encoding: str) -> int:
    text = normalize("NFC", data.decode(encoding, "replace"))
    return sum(name in text for name in names)
