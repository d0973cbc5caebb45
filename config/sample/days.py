"""When the samples start, and the days on which their orders fall due."""

from datetime import date, datetime, timedelta
from itertools import count, islice

from shopwolf.config.shop import Shop

START = 1772427600  # Monday 2 March 2026, 06:00 in the shop: the week's first shift begins


def working_days(shop: Shop, now: int, how_many: int) -> list[date]:
    """The next days whose shifts all lie ahead."""
    calendar = shop.calendars["two-shifts"]
    today = datetime.fromtimestamp(now, shop.zone).date()
    days = (today + timedelta(days=ahead) for ahead in count())
    whole = (
        day for day in days if (shifts := calendar.open_on(day, shop.zone)) and shifts[0][0] >= now
    )
    return list(islice(whole, how_many))
