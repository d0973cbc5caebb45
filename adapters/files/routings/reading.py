"""How a routing table was understood, for its reader to check."""

from collections import defaultdict
from decimal import Decimal

from shopwolf.config.routes import Step
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, MINUTE


def describe(shop: Shop) -> str:
    """The stages, and the longest route with all its times."""
    product = max(shop.routes, key=lambda name: len(shop.routes[name].steps))
    steps = shop.routes[product].steps
    places = [s.name if s.name == s.stage.name else f"{s.name} {s.stage.name}" for s in steps]
    size = shop.products[product].batch_size
    width = max(map(len, places))
    return "\n".join([
        f"Products: {len(shop.products)}. Times without a unit were read as {shop.time_unit}.",
        "Check the stages and their order:",
        *(f"  {n}. {one.name}: {', '.join(one.machines)}" for n, one in enumerate(shop.stages, 1)),
        f"Check the route of {product}:",
        *(f"  {place:{width}}  {_times(step)}" for place, step in zip(places, steps, strict=True)),
        *([f"  A batch holds up to {size} pieces."] if size else []),
    ])  # fmt: skip


def _times(step: Step) -> str:
    machines = defaultdict(list)
    for machine, time in step.piece_times.items():
        machines[time].append(machine)
    runs = (
        f"{_span(time)} a piece on {' or '.join(own)}" if time else f"on {' or '.join(own)}"
        for time, own in machines.items()
    )
    more = {"{} a batch": step.fixed, "set-up {}": step.setup, "then a wait of {}": step.wait}
    return "; ".join([", ".join(runs), *(text.format(_span(s)) for text, s in more.items() if s)])


def _span(seconds: Decimal | int) -> str:
    size, unit = (HOUR, "h") if seconds > 2 * HOUR else (MINUTE, "min")
    size, unit = (1, "s") if seconds < MINUTE else (size, unit)
    return f"{float(seconds / size):.4g} {unit}"
