"""Seeded synthetic problems with every feature on, at any moment of a running plan."""

from dataclasses import replace
from random import Random

from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR, MINUTE
from shopwolf.solver.availability import clocks_of, lost_machines
from shopwolf.solver.model import Order, Outage, Problem
from shopwolf.solver.shift import fallback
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


def random_shop(rng, *, stages=4, machines=3, products=4, plain=False, **solver):
    """Up to that many stages and machines a stage. `plain` leaves out the floor's features."""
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
    return Shop.model_validate(shop if plain else shop | _floor_features(rng, layout, made))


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
    return Order(
        name,
        product,
        shop.split(product, rng.randint(1, 9)),
        due=rng.choice([None, *(now + rng.randint(-2, 90) * HOUR for _ in range(4))]),
        release=now + rng.choice([0, 0, 0, rng.randint(1, 600) * MINUTE]),
        priority=rng.choice([1.0, 1.0, 3.0]),
    )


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
    products = {order.id: order.product for order in problem.orders}
    ran = {op.machine: problem.shop.family(products[op.order]) for op in started}
    planned = tuple(op for op in operations if op.start >= now)
    families = {**problem.families, **ran}
    return replace(
        problem, now=now, started=started, planned=planned, families=families, replan=True
    )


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


def _has_machines(problem, order):
    route = problem.shop.routes[order.product].steps
    return all(visit.piece_times.keys() - lost_machines(problem) for visit in route)
