"""A synthetic gear shop and its order book, for the demo, the starter files and the benchmarks."""

from importlib.resources import files
from typing import Any

from shopwolf.config.parse import parse_shop
from shopwolf.config.sample.days import START, working_days
from shopwolf.config.shop import ShopFile

__all__ = ["START", "orders", "shop_file", "shop_text"]

# Product, pieces, and the working day at whose end the order is due.
_BOOK = (
    ("M001", 80, 2),
    ("M002", 90, 3),
    ("M003", 120, 2),
    ("M004", 75, 3),
    ("M005", 40, 2),
    ("M006", 120, 4),
    ("M007", 90, 3),
    ("M008", 45, 4),
    ("M001", 90, 4),
    ("M004", 50, 4),
)


def shop_text() -> str:
    """The shop file, with its comments."""
    return files(__name__).joinpath("gears.toml").read_text(encoding="utf-8")


def shop_file() -> ShopFile:
    return parse_shop(shop_text())


def orders(now: int = START) -> list[dict[str, Any]]:
    """Ten `order.inserted` events, without a `time`, whose due dates can be met from `now`."""
    days = working_days(shop_file(), now, max(day for _, _, day in _BOOK))
    return [
        {
            "type": "order.inserted",
            "order": f"SO-{number:02}",
            "product": product,
            "quantity": quantity,
            "due": days[day - 1].isoformat(),
        }
        for number, (product, quantity, day) in enumerate(_BOOK, 1)
    ]
