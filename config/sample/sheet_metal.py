"""A synthetic sheet-metal plant with four weeks of orders: a sample of a real plant's size."""

import csv
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import groupby
from operator import itemgetter
from random import Random
from typing import Any

from shopwolf.config.parse import parse_toml
from shopwolf.config.sample.days import START, working_days
from shopwolf.config.shop import ShopFile

ORDERS = 250
_ORDERS_A_DAY = 14
_CUSTOMERS = (
    *("Alder Lifts", "Birch Controls", "Cedar Medical", "Elm Agritech", "Fir Ventilation"),
    *("Hazel Kitchens", "Larch Rail", "Maple Robotics", "Rowan Energy"),
)
_DURATIONS = {"setup": "Setup Time (min)", "fixed": "Fixed Time (min)", "wait": "Wait Time (min)"}


def shop_text() -> str:
    """The short shop file. It names the routing table as `routings.csv`."""
    return files(__package__).joinpath("sheet-metal.toml").read_text(encoding="utf-8")


def routings_text() -> str:
    return files(__package__).joinpath("routings.csv").read_text(encoding="utf-8")


@cache
def shop_file() -> ShopFile:
    """The shop that the commands read from those two files."""
    data = parse_toml(shop_text(), "sample")
    del data["times_file"]
    machines = {stage["name"]: stage["machines"] for stage in data["stages"]}
    defaults = data.pop("tables")["stages"]
    data["products"] = {
        item: {
            "batch_size": rows[0]["Lot Size"],
            "route": [step | defaults.get(step["stage"], {}) for step in _route(rows, machines)],
        }
        for item, rows in _routings().items()
    }
    return ShopFile.model_validate(data)


def orders(now: int = START, count: int = ORDERS) -> list[dict[str, Any]]:
    """`order.inserted` events without a `time`, earliest first. A smaller `count` is fewer days.

    The plant is nearly full, so even a good plan from `now` has a few orders late or at risk.
    """
    routings, random = list(_routings().values()), Random(1).random
    days = working_days(shop_file(), now, int(count / _ORDERS_A_DAY) + 5)
    events = []
    for number in range(count):
        row = routings[int(random() * len(routings))][0]
        share = 0.2 + 0.7 * random() if random() < 0.9 else 1 + random()
        day = int(number / _ORDERS_A_DAY + 2.4 * random())
        event = {
            "type": "order.inserted",
            "order": f"WO-{1001 + number}",
            "product": row["Item"],
            "quantity": 5 * max(1, round(share * int(row["Lot Size"]) / 5)),
            "due": days[day].isoformat(),
            "label": row["Description"],
            "customer": _CUSTOMERS[int(random() ** 1.5 * len(_CUSTOMERS))],
        }
        if random() < 0.08:
            event["priority"] = 3
        if random() < 0.1 and day > 3:  # its sheet is still to be delivered
            event["release"] = days[day - 3].isoformat()
        events.append(event)
    return events


def _routings() -> dict[str, list[dict[str, str]]]:
    rows = csv.DictReader(routings_text().splitlines())
    return {item: list(own) for item, own in groupby(rows, itemgetter("Item"))}


def _route(rows: list[dict[str, str]], machines: dict[str, list[str]]) -> Iterator[dict[str, Any]]:
    for number, group in groupby(rows, itemgetter("Operation No.")):
        first, *others = group
        stage = first["Operation"]
        yield {
            "stage": stage,
            "step": number,
            "times": {
                machine: row["Run Time (min)"]
                for row in (first, *others)
                for machine in (row["Machines"].split(", ") if row["Machines"] else machines[stage])
            },
            "family": first["Colour"] or None,
            **{key: first[column] for key, column in _DURATIONS.items() if first[column]},
        }
