"""Seeded synthetic problems with every feature on, at any moment of a running plan."""

from dataclasses import replace
from random import Random

from shopwolf.config.impossible_steps import never_runs
from shopwolf.config.order_routes import read_route
from shopwolf.config.routes import stated_route
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR, MINUTE
from shopwolf.solver.availability import clocks_of
from shopwolf.solver.model import Entry, Order, Outage, Pin, Problem
from shopwolf.solver.remaining import open_batches
from shopwolf.solver.retiming import fallback
from tests.support.shops import MONDAY

# The Thursday before Europe's clocks go forward.
BEFORE_CLOCK_CHANGE = MONDAY + 24 * DAY

CALENDARS = {
    "days": {
        "shifts": [
            {"days": "mon-fri", "from": "08:00", "to": "12:00"},
            {"days": "mon-fri", "from": "12:30", "to": "17:00"},
        ],
        "closed": ["2026-03-30"],
        "extra": [{"date": "2026-03-28", "from": "09:00", "to": "13:00"}],
    },
    "nights": {"shifts": [{"days": "mon-sun", "from": "22:00", "to": "06:00"}]},
    "two": {
        "shifts": [
            {"days": "mon-sat", "from": "06:00", "to": "14:00"},
            {"days": "mon-sat", "from": "14:00", "to": "22:00"},
        ]
    },
}


RESOURCES = {
    "tool": {},
    "jigs": {"capacity": 2},
    "operator": {"calendar": "two"},
    "setter": {},
    "setters": {"capacity": 2, "calendar": "days"},
}


def random_shop(rng, *, stages=4, machines=3, products=4, plain=False, routes=False, **solver):
    """Up to that many stages and machines a stage.

    `plain` leaves out the floor's features. With `routes`, two shops in three
    have routes with every key of a step, and resources.
    """
    layout = [
        {
            "name": f"s{stage}",
            "machines": [f"m{stage}{chr(97 + k)}" for k in range(rng.randint(1, machines))],
            "transport": 0 if plain else rng.choice([0, 0, 10, 45]),
        }
        for stage in range(rng.randint(1, stages))
    ]
    made = {f"p{number}": _product(rng, layout) for number in range(products)}
    shop = {"name": "random", "stages": layout, "products": made, "solver": solver}
    if plain:
        return Shop.model_validate(shop)
    shop |= _floor_features(rng, layout, made)
    if routes and rng.random() < 2 / 3:
        bare = Shop.model_validate(shop := shop | {"resources": RESOURCES})
        for product in rng.sample(list(made.values()), max(1, products - 1)):
            del product["times"]
            product["route"] = random_route(rng, bare)
        shop["policy"]["finish_ahead"] = rng.choice([None, None, None, 0, 240])
    return Shop.model_validate(shop)


def random_route(rng, shop):
    """Steps in any order of stages, in minutes. Up to 9 pieces of each can run somewhere."""
    steps = []
    while len(steps) < rng.randint(1, len(shop.stages) + 1) or not steps:
        stage = rng.choice(shop.stages)
        step = {"stage": stage.name, "step": f"op{len(steps) + 1}0"}
        machines = [m for m in stage.machines if rng.random() < 0.8] or stage.machines
        own = {machine: rng.randint(5, 40) for machine in machines}
        fixed = {"fixed": rng.choice([20, 90])}
        step |= rng.choice([{"time": rng.randint(5, 40)}, {"times": own}, fixed])
        extras = fixed | {
            "setup": rng.choice([10, 45, 120]),
            "family": rng.choice("ABC"),
            "wait": rng.choice([15, 300]),
            "pause": False,
            "uses": rng.sample(["tool", "jigs", "operator"], rng.choice([1, 1, 2])),
            "setup_uses": [rng.choice(["setter", "setters"])],
        }
        step |= {key: value for key, value in extras.items() if rng.random() < 0.35}
        route = stated_route(read_route(shop, [step]), shop.stages, "")
        if not never_runs(shop, route.steps[0], route.times(9)[step["step"]]):
            steps.append(step)
    return steps


def _product(rng, layout):
    visited = [stage for stage in layout if rng.random() < 0.8] or [rng.choice(layout)]
    times = {}
    for stage in visited:
        eligible = [m for m in stage["machines"] if rng.random() < 0.8] or stage["machines"]
        common = rng.choice([None, rng.randint(5, 40)])
        times |= {machine: common or rng.randint(5, 40) for machine in eligible}
    return {"times": times, "batch_size": rng.choice([None, 3, 5]), "family": rng.choice("ABC")}


def _floor_features(rng, layout, products):
    machines = [machine for stage in layout for machine in stage["machines"]]
    places = machines + [stage["name"] for stage in layout]
    families = ["*", *sorted({product["family"] for product in products.values()})]
    rules = {(rng.choice(places), rng.choice(families), rng.choice(families)) for _ in range(10)}
    with_calendars = rng.random() < 0.7
    return {
        "timezone": "Europe/Berlin",
        "calendars": CALENDARS,
        "calendar": rng.choice([None, *CALENDARS]) if with_calendars else None,
        "machines": {
            machine: {"calendar": rng.choice(list(CALENDARS))}
            for machine in machines
            if with_calendars and rng.random() < 0.3
        },
        "changeovers": [
            {"at": at, "from": before, "to": after, "time": rng.choice([5, 30, 240])}
            for at, before, after in sorted(rules)
            if before != after or before == "*"
        ],
        "policy": {"freeze": rng.choice([0, 0, 90])},
    }


def random_order(rng, shop, name, now):
    product = rng.choice(list(shop.products))
    order = Order(
        name,
        product,
        shop.split(product, rng.randint(1, 9)),
        due=rng.choice([None, *(now + rng.randint(-2, 90) * HOUR for _ in range(4))]),
        release=now + rng.choice([0, 0, 0, rng.randint(1, 600) * MINUTE]),
        priority=rng.choice([1.0, 1.0, 3.0]),
    )
    if shop.resources and rng.random() < 0.2:
        own = read_route(shop, random_route(rng, shop))
        order = order._replace(product=rng.choice([product, "one-off"]), route=own)
    if shop.resources and rng.random() < 0.2:
        step = rng.choice(shop.route_of(order).steps).name
        entry = Entry(len(order.batches) + 2, step, now + rng.choice([0, 5 * HOUR]))
        order = order._replace(batches=(*order.batches, 0, 2), entries=(entry,))
    return order


def first_problem(seed, *, orders=6, **shop_options):
    """Up to that many orders and no plan yet."""
    rng = Random(seed)
    shop = random_shop(rng, **shop_options)
    now = BEFORE_CLOCK_CHANGE + rng.randrange(3 * 24) * HOUR
    book = tuple(random_order(rng, shop, f"o{k}", now) for k in range(rng.randint(1, orders)))
    return Problem(shop, book, now, now)


def moved_on(problem, operations, now):
    """The problem once a plan has run undisturbed until `now`."""
    started = tuple(sorted((op for op in operations if op.start < now), key=lambda op: op.start))
    fresh = [op for op in started if op not in problem.started]
    planned = tuple(op for op in operations if op.start >= now)
    keys = {op.key for op in started}
    return replace(
        problem,
        now=now,
        started=started,
        planned=planned,
        families={**problem.families, **{op.machine: step_of(problem, op).family for op in fresh}},
        last_steps={**problem.last_steps, **{op.machine: (op.order, op.step) for op in fresh}},
        pins={key: pin for key, pin in problem.pins.items() if key not in keys},
        replan=True,
    )


def step_of(problem, op):
    order = next(order for order in problem.orders if order.id == op.order)
    return problem.shop.route_of(order).by_name[op.step]


def running_problem(seed, **options):
    """A feasible plan at a random moment, often on the edge of an operation or in a changeover."""
    rng = Random(f"moment {seed}")
    problem = first_problem(seed, **options)
    plan = fallback(problem)
    op = rng.choice(plan)
    inside = rng.randint(problem.now, op.end)
    now = rng.choice([op.start, op.end, inside, inside, max(problem.now, op.start - MINUTE)])
    return moved_on(problem, plan, now)


def random_problem(seed, **options):
    """A first plan to make, or a running one after up to three disturbances.

    Its `planned` may be infeasible and may lack orders. Options are those of `first_problem` and
    `random_shop`; any other is a solver setting, such as `profile`.
    """
    rng = Random(f"disturbance {seed}")
    if rng.random() < 0.15:
        return first_problem(seed, **options)
    problem = running_problem(seed, **options)
    for disturb in rng.sample([_insert, _cancel, _overrun, _break_down, _lose], rng.randint(0, 3)):
        problem = disturb(rng, problem)
    if problem.shop.resources:
        for disturb in rng.sample([_announce, _open_longer, _pin, _pin], rng.randint(0, 3)):
            problem = disturb(rng, problem)
    return problem


def _insert(rng, problem):
    order = random_order(rng, problem.shop, "new", problem.now)
    if not _has_machines(problem, order):
        return problem
    return replace(problem, orders=(*problem.orders, order))


def _cancel(rng, problem):
    gone = rng.choice(problem.orders).id
    planned = tuple(op for op in problem.planned if op.order != gone)
    return replace(
        problem,
        orders=tuple(order for order in problem.orders if order.id != gone),
        planned=planned,
        dropped=len(problem.planned) - len(planned),
        other_uses={
            op.key: step_of(problem, op).uses for op in problem.started if op.order == gone
        },
    )


def _overrun(rng, problem):
    delay = rng.randint(1, 3 * HOUR)
    running = (op._replace(end=op.end + delay * (op.end > problem.now)) for op in problem.started)
    return replace(problem, started=tuple(running))


def _break_down(rng, problem):
    machine, now = rng.choice(list(problem.shop.stage_of)), problem.now
    if machine in problem.outages:
        return problem
    outage = Outage(now, now + rng.randint(1, 20 * HOUR))
    broken = replace(problem, outages={**problem.outages, machine: (outage,)})
    before, after = clocks_of(problem)[machine], clocks_of(broken)[machine]
    started = tuple(
        op._replace(end=after.advance(now, before.between(now, op.end)))
        if op.machine == machine and op.end > now
        else op
        for op in problem.started
    )
    return replace(broken, started=started)


def _lose(rng, problem):
    machine = rng.choice(list(problem.shop.stage_of))
    lost = replace(problem, outages={**problem.outages, machine: (Outage(problem.now, None),)})
    busy = any(op.machine == machine and op.end > problem.now for op in problem.started)
    return lost if not busy and all(_has_machines(lost, o) for o in lost.orders) else problem


def _announce(rng, problem):
    machine = rng.choice(list(problem.shop.stage_of))
    free = max([problem.now, *(op.end for op in problem.started if op.machine == machine)])
    start = free + rng.randint(1, 30 * HOUR)
    outage = Outage(start, rng.choice([start + HOUR, start + 9 * HOUR, None]))
    outages = {**problem.outages, machine: (*problem.outages.get(machine, ()), outage)}
    return replace(problem, outages=outages)


def _open_longer(rng, problem):
    start = problem.now + rng.randint(0, 30) * HOUR
    machines = [machine for machine in problem.shop.stage_of if rng.random() < 0.6]
    return replace(problem, overtime=dict.fromkeys(machines, ((start, start + 10 * HOUR),)))


def _pin(rng, problem):
    """To a machine, to where it stands, or to another start. Facts may keep it from holding."""
    if not problem.planned:
        return problem
    op = rng.choice(problem.planned)
    batch = next(b for b in open_batches(problem) if (b.order.id, b.number) == op[:2])
    machine = rng.choice(list(batch.usable[op.step]))
    start = problem.now + rng.randint(0, 60) * HOUR
    pin = rng.choice([Pin(machine), Pin(op.machine, op.start), *[Pin(machine, start)] * 2])
    moved = op if pin.start is None else op._replace(machine=pin.machine, start=pin.start)
    planned = tuple(moved if other is op else other for other in problem.planned)
    return replace(problem, planned=planned, pins={**problem.pins, op.key: pin})


def _has_machines(problem, order):
    batches = open_batches(replace(problem, orders=(order,)))
    return all(all(batch.usable.values()) for batch in batches)
