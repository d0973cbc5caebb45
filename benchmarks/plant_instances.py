"""Plants with shifts, changeovers and due dates: a reader for a folder of them, and a generator."""

import csv
import random
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from benchmarks.instances import START, Instance, references
from shopwolf.config import parse_shop
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR, MINUTE
from shopwolf.solver.model import Order, Problem

_OPEN_HOURS, _CLOSES = 16, 22 * HOUR
_LIKELY_CHANGEOVER = 20 * MINUTE


def read_plants(folder: Path) -> list[Instance]:
    """Each has a folder with `shop.toml` and `orders.csv`, and a row in `reference.csv`."""
    return [Instance(_read(folder / name), row) for name, row in references(folder).items()]


def _read(folder: Path) -> Problem:
    shop = parse_shop((folder / "shop.toml").read_text())
    with (folder / "orders.csv").open(newline="") as lines:
        orders = tuple(
            Order(
                row["order"],
                row["product"],
                shop.split(row["product"], int(row["quantity"])),
                int(datetime.fromisoformat(row["due"]).timestamp()),
            )
            for row in csv.DictReader(lines)
        )
    return Problem(shop, orders, START, START)


class Shape(NamedTuple):
    """`tightness` is the last due date over the likely load of the busiest stage or crew."""

    name: str
    orders: int
    stages: int = 8
    machines: tuple[int, int] = (2, 4)
    families: int = 8
    tightness: float = 0.97
    batch_size: int | None = None
    crews: bool = False  # with set-ups, setters on the day shift, and tools
    revisits: bool = False
    priorities: bool = False
    shifts: bool = True


SHAPES = (
    Shape("week", 60),
    Shape("month", 280),
    Shape("three stages", 500, stages=3, machines=(3, 6), families=15),
    Shape("single machines", 150, stages=6, machines=(1, 2), families=5),
    Shape("batches", 120, batch_size=20, priorities=True),
    Shape("crews", 200, stages=5, crews=True),
    Shape("revisits", 200, stages=5, crews=True, revisits=True),
    Shape("quarter", 1400),
)


def plant(shape: Shape, seed: int = 1) -> Problem:
    """A synthetic plant whose orders are due evenly over the time that its bottleneck needs."""
    draw = random.Random(f"plant {shape.name} {seed}")
    shop = _shop(shape, draw)
    wanted = [
        (draw.choice(list(shop.products)), 10 * draw.randint(1, 6)) for _ in range(shape.orders)
    ]
    load: Counter[str] = Counter()
    paths, with_rules = [], {rule.at for rule in shop.changeovers}
    for product, pieces in wanted:
        route, batches = shop.routes[product], len(shop.split(product, pieces))
        times = [min(one.values()) for one in route.times(pieces).values()]
        paths.append(sum(times) / batches**0.5)
        for step, time in zip(route.steps, times, strict=True):
            preparing = step.setup + _LIKELY_CHANGEOVER * (step.stage.name in with_rules)
            load[step.stage.name] += (time + preparing) / len(step.stage.machines)
            load["setters"] += preparing * len(step.setup_uses) / (1.5 if shape.shifts else 2)
    span, orders = shape.tightness * max(load.values()), []
    for number, ((product, pieces), path) in enumerate(zip(wanted, paths, strict=True)):
        due = (
            _day_end(path + draw.random() * span)
            if shape.shifts
            else int(path + draw.random() * span)
        )
        priority = draw.choice([1, 1, 1, 2, 5]) if shape.priorities else 1
        due -= due % MINUTE
        orders.append(
            Order(f"o{number}", product, shop.split(product, pieces), START + due, 0, priority)
        )
    return Problem(shop, tuple(orders), START, START)


def _day_end(open_seconds: float) -> int:
    weeks, days = divmod(int(open_seconds / HOUR / _OPEN_HOURS), 5)
    return (7 * weeks + days) * DAY + _CLOSES


def _shop(shape: Shape, draw: random.Random) -> Shop:
    stages = {
        f"s{stage}": [f"m{stage}-{n}" for n in range(draw.randint(*shape.machines))]
        for stage in range(shape.stages)
    }
    families = [f"f{number}" for number in range(shape.families)]
    products = {
        f"p{number}": {
            "family": families[number % len(families)],
            "batch_size": shape.batch_size,
            "route": _route(shape, stages, f"tool-{number % 6}", draw),
        }
        for number in range(60)
    }
    rules = [
        {"at": stage, "from": before, "to": after, "time": draw.randint(15, 75)}
        for stage in draw.sample(list(stages), (len(stages) + 1) // 2)
        for before in families
        for after in families
        if before != after
    ]
    hours = {"two": "22:00", "days": "18:00"}
    setters = {"capacity": 2, "calendar": "days" if shape.shifts else None}
    resources = {"setters": setters, **{f"tool-{number}": {} for number in range(6)}}
    return Shop.model_validate(
        {
            "name": shape.name,
            "calendar": "two" if shape.shifts else None,
            "calendars": {
                name: {"shifts": [{"days": "mon-fri", "from": "06:00", "to": to}]}
                for name, to in hours.items()
            },
            "stages": [{"name": name, "machines": group} for name, group in stages.items()],
            "products": products,
            "changeovers": rules,
            "resources": resources if shape.crews else {},
        }
    )


def _route(
    shape: Shape, stages: dict[str, list[str]], tool: str, draw: random.Random
) -> list[dict[str, object]]:
    visits = [stage for stage in stages if draw.random() < 0.9] or list(stages)
    if shape.revisits and draw.random() < 0.5:
        visits.insert(draw.randint(1, len(visits)), draw.choice(visits))
    steps: list[dict[str, object]] = []
    for number, stage in enumerate(visits, 1):
        machines = [m for m in stages[stage] if draw.random() < 0.85] or stages[stage][:1]
        usual = draw.uniform(0.3, 2.2) * len(stages[stage])
        times = {machine: round(usual * draw.uniform(0.8, 1.2), 1) for machine in machines}
        steps.append({"stage": stage, "step": str(10 * number), "times": times})
        if shape.crews and stage in ("s0", "s2"):
            steps[-1] |= {"setup": draw.randint(10, 45), "setup_uses": ["setters"]}
        if shape.crews and stage == "s1":
            steps[-1] |= {"uses": [tool]}
    return steps
