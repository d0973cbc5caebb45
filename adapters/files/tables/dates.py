"""Dates as reports print them: with a weekday, a month's name in any of six languages, or a
short year. They are put into the forms that events take."""

import re
from collections.abc import Collection
from datetime import UTC, datetime, time

from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.config.dates import DateOrder, infer_order

# English, German, French, Spanish, Italian and Dutch, where they differ.
_MONTHS = (
    "january januar jänner janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_WEEKDAY = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|mittwoch"
    r"|\w+tag|\w+dag|\w+d[iì]|dimanche|lunes|martes|miércoles|jueves|viernes|sábado|sabato"
    r"|domingo|domenica)\.?,? (den )?"
)
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b| (de|of|at|um)(?= )| uhr$")
_WORD = re.compile(r"[^\W\d]{3,}")
_MIDNIGHT = re.compile(r"(.+?)[ T](0?0:00:00(\.0+)?|12:00:00 AM)")
_ODATA_DATE = re.compile(r"/Date\((\d{9,10})000\)/")
_SHORT_YEAR = re.compile(r"(\d\d?)([./])(\d\d?)\2(\d\d)(?![\d:])")


class DateReader:
    """Reads each date of a table in the light of the others."""

    def __init__(self, cells: Collection[Cell], order: DateOrder | None) -> None:
        short = filter(None, (_SHORT_YEAR.match(_plain(str(cell))) for cell in cells))
        # 26/03/04 could start with its year. 3/4/26 and 03/25/26 cannot.
        self._year_is_last = any(len(one[1]) == 1 or int(one[3]) > 12 for one in short)
        self.order = order or infer_order(str(self.usual(cell)) for cell in cells)

    def usual(self, cell: Cell) -> Cell:
        """The cell in a form that `parse_time` knows, if there is one."""
        if not isinstance(cell, str) or "date(" in cell.lower():
            return cell
        text = _WORD.sub(_in_english, _plain(cell))
        if (short := _SHORT_YEAR.match(text)) and (short[2] == "." or self._year_is_last):
            text = f"{text[: short.start(4)]}20{text[short.start(4) :]}"
        return cell if text == cell.lower() else text


def day_of_midnight(cell: Cell) -> str | None:
    """The date alone, if the cell is a local midnight or one of SAP's OData dates."""
    if odata := _ODATA_DATE.fullmatch(str(cell)):
        moment = datetime.fromtimestamp(int(odata[1]), UTC)
        return moment.date().isoformat() if moment.time() == time() else None
    midnight = _MIDNIGHT.fullmatch(str(cell))
    return midnight[1] if midnight else None


def _plain(text: str) -> str:
    return _FILLER.sub("", _WEEKDAY.sub("", " ".join(text.lower().split())))


def _in_english(word: re.Match[str]) -> str:
    months = [one for one in _MONTHS if any(name.startswith(word[0]) for name in one.split())]
    is_foreign = len(months) == 1 and not months[0].startswith(word[0])
    return months[0][:3] if is_foreign else word[0]
