"""Small synthetic shops that can be checked by eye."""

from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR

MONDAY = 1772409600  # 2026-03-02T00:00:00Z

TINY_TOML = """
name = "tiny"
time_unit = "hours"

[[stages]]
name = "cut"
machines = ["C1", "C2"]

[[stages]]
name = "polish"
machines = ["P1"]

[products.A]
times = { C1 = 2, C2 = 3, polish = 1 }

[products.B]
batch_size = 2
times = { C2 = 1, polish = 0.5 }
"""


def at(hours):
    """The instant that many hours after MONDAY."""
    return MONDAY + round(hours * HOUR)


def make_shop(stages, products, **more):
    """A shop in hours from {stage: [machines]} and {product: {stage or machine: piece time}}."""
    return Shop.model_validate(
        {
            "name": "test",
            "time_unit": "hours",
            "stages": [{"name": name, "machines": machines} for name, machines in stages.items()],
            "products": {name: {"times": times} for name, times in products.items()},
            **more,
        }
    )


def routed_shop(stages, routes, **more):
    """A shop in hours from {stage: [machines]} and {product: [steps] or the product's table}."""
    products = {
        name: {"route": one} if isinstance(one, list) else one for name, one in routes.items()
    }
    layout = [{"name": name, "machines": machines} for name, machines in stages.items()]
    shop = {"name": "test", "time_unit": "hours", "stages": layout, "products": products}
    return Shop.model_validate(shop | more)


def shifts(days, start, end):
    """A calendar with one shift."""
    return {"shifts": [{"days": days, "from": start, "to": end}]}
