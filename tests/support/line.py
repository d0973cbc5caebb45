"""A two-stage line with every floor feature, small enough to plan by eye. Times are in hours."""

from shopwolf.config.shop import Shop
from shopwolf.solver.model import Operation, Order, Problem
from tests.support.shops import at

DAILY = {"days": {"shifts": [{"days": "mon-sun", "from": "08:00", "to": "17:00"}]}}


def line(**more):
    """A and B take 2 h to cut and 1 h to polish; C is only cut, and only on C1."""
    return Shop.model_validate(
        {
            "name": "line",
            "time_unit": "hours",
            "stages": [
                {"name": "cut", "machines": ["C1", "C2"]},
                {"name": "polish", "machines": ["P1"], "transport": more.pop("transport", 0)},
            ],
            "products": {
                "A": {"times": {"cut": 2, "polish": 1}},
                "B": {"times": {"cut": 2, "polish": 1}},
                "C": {"times": {"C1": 2}},
            },
            "calendars": DAILY,
            **more,
        }
    )


def changeover(before, after, hours, place="cut"):
    return {"at": place, "from": before, "to": after, "time": hours}


def order(name, pieces=1, due=None, release=0, **more):
    """An order of the product that its name begins with."""
    return Order(name, name[0], (pieces,), None if due is None else at(due), at(release), **more)


def op(name, machine, start, end, changeover=None, pieces=1):
    stage = "polish" if machine == "P1" else "cut"
    begun = None if changeover is None else at(changeover)
    return Operation(name, 1, pieces, stage, machine, at(start), at(end), begun, stage)


def problem(shop, *orders, now=0, **more):
    return Problem(shop, orders, at(now), at(0), **more)
