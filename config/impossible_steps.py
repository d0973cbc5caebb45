"""What a well-formed shop states that could never happen: steps without hours, and the like."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from shopwolf.config.mistakes import Mistake
from shopwolf.config.routes import Step
from shopwolf.config.shop import ANY_FAMILY, Shop
from shopwolf.config.times import HOUR


def what_never_happens(shop: Shop) -> Iterator[Mistake]:
    for name, route in shop.routes.items():
        for index, step in enumerate(route.steps if route.needs_hours else ()):
            if reason := never_runs(shop, step, route.times(1)[step.name]):
                yield Mistake(("products", name, "route", index), reason)
    yield from _idle_rules(shop)
    if shop.solver.profile == "paper" and (beyond := next(_beyond_a_flow_shop(shop), None)):
        cause = f'"paper" plans flow shops without tools or crews, but {beyond}; use "tuned"'
        yield Mistake(("solver", "profile"), cause)


def _beyond_a_flow_shop(shop: Shop) -> Iterator[str]:
    place = {stage.name: index for index, stage in enumerate(shop.stages)}
    for name, route in shop.routes.items():
        for step in route.steps:
            yield from (f"product {name} needs {one}" for one in step.uses + step.setup_uses)
        for before, after in pairwise(step.stage.name for step in route.steps):
            if place[after] <= place[before]:
                yield f"product {name} goes from {before} back to {after}"


def never_runs(shop: Shop, step: Step, times: dict[str, int]) -> str | None:
    """Why no ordinary week has the hours for a batch with these times by machine, if none has."""
    if not times or any(shop.can_run(step, m, seconds) for m, seconds in times.items()):
        return None
    needed = step.uses + step.setup_uses
    if not (staffed := [machine for machine in times if shop.longest_run(machine, needed)]):
        resources = " and ".join(dict.fromkeys(needed))
        return f"step {step.name} has no hours in which {' or '.join(times)} has {resources}"
    best = min(staffed, key=lambda m: times[m] - shop.longest_run(m, step.uses))
    return (
        f"step {step.name} takes {times[best] / HOUR:.4g} h and cannot pause, but {best} can work "
        f"for at most {shop.longest_run(best, step.uses) / HOUR:.4g} h at a stretch"
    )


def _idle_rules(shop: Shop) -> Iterator[Mistake]:
    """Changeovers that take time, and that no two operations could have between them."""
    runs = _families_by_place(shop)
    # A product with `times` has one family everywhere, and one table of rules may serve all stages.
    anywhere = {shop.family(name) for name, product in shop.products.items() if not product.route}
    anywhere.add(ANY_FAMILY)
    for index, rule in enumerate(shop.changeovers):
        if not rule.time:
            continue
        if rule.before == rule.after != ANY_FAMILY:
            cause = "can never apply, as there is no changeover within a family"
            yield Mistake(("changeovers", index), f"{cause}; give the step a `setup` instead")
            continue
        for end, family in (("from", rule.before), ("to", rule.after)):
            if shop.products and family not in anywhere and family not in runs[rule.at]:
                cause = f"can never apply, as no step at {rule.at} has the family {family!r}"
                yield Mistake(("changeovers", index, end), cause)


def _families_by_place(shop: Shop) -> dict[str, set[str]]:
    runs: dict[str, set[str]] = defaultdict(set)
    for route in shop.routes.values() if shop.changeovers else ():
        for step in route.steps:
            for place in (step.stage.name, *step.piece_times):
                runs[place].add(step.family)
    return runs


def what_no_product_needs(shop: Shop) -> Iterator[Mistake]:
    """What is accepted, since an order's own route could need it, but is more likely a slip."""
    steps = [step for route in shop.routes.values() for step in route.steps]
    used = {resource for step in steps for resource in step.uses + step.setup_uses}
    for name in shop.resources if steps else ():
        if name not in used:
            yield Mistake(("resources", name), "no step names it in `uses` or `setup_uses`")
    runs = _families_by_place(shop)
    for index, rule in enumerate(shop.changeovers if steps else ()):
        absent = sorted({rule.before, rule.after} - {ANY_FAMILY} - runs[rule.at])
        if rule.time and absent:
            yield Mistake(("changeovers", index), f"family {absent[0]!r} never runs at {rule.at}")
        elif rule.time and len(runs[rule.at]) < 2:
            yield Mistake(("changeovers", index), f"no two families run at {rule.at}")
    changing = {rule.at for rule in shop.changeovers if rule.time}
    for name, route in shop.routes.items():
        for index, step in enumerate(route.steps):
            places = (step.stage.name, *step.piece_times)
            if step.setup_uses and not step.setup and changing.isdisjoint(places):
                cause = "has `setup_uses`, but neither a `setup` nor a changeover"
                yield Mistake(("products", name, "route", index), cause)
