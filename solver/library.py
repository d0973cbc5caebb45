"""One plan for one set of orders, for programs that use the solver without the daemon."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from math import isfinite
from numbers import Real
from typing import NamedTuple

from shopwolf.config.errors import InputError
from shopwolf.config.settings import Profile
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Budget, Objectives, Operation, Order, Problem
from shopwolf.solver.modes import complete, warm_up


class Plan(NamedTuple):
    """`front[0]` is the plan's own `objectives`. No plan can beat `makespan_bound`, in hours."""

    operations: tuple[Operation, ...]
    objectives: Objectives
    front: tuple[Objectives, ...]
    makespan_bound: float


def solve(shop: Shop, orders: Iterable[Order], start: int) -> Plan:
    """Plan the orders in an empty shop from the instant `start`, by the shop's solver settings."""
    problem, settings = Problem(shop, tuple(orders), start, start), shop.solver
    if mistakes := list(_mistakes(problem)):
        raise InputError(*mistakes)
    _warm_up_once(settings.profile)
    solution = complete(problem, Budget(settings.time_limit, settings.effort), settings.seed)
    if faults := violations(problem, solution.operations):
        raise RuntimeError(f"the search made an infeasible plan: {faults[0]}")
    bound = makespan_bound(problem) / HOUR
    return Plan(solution.operations, solution.objectives, solution.front, bound)


@cache
def _warm_up_once(profile: Profile) -> None:
    warm_up(lambda: None, profile)


def _mistakes(problem: Problem) -> Iterator[str]:
    if not isinstance(problem.now, int):
        yield f"start: {problem.now!r} is not whole seconds since the epoch"
    for name, count in Counter(order.id for order in problem.orders).items():
        if count > 1:
            yield f"order {name}: is listed {count} times"
    for name, product, batches, due, release, priority, *_ in problem.orders:
        if product not in problem.shop.products:
            yield f"order {name}: product {product!r} is not in the shop"
        sizes = batches if isinstance(batches, tuple | list) else ()
        if not sizes or not all(isinstance(pieces, int) and pieces > 0 for pieces in sizes):
            yield f"order {name}: batches {batches!r} is not a tuple of whole numbers above 0"
        if not isinstance(due, int | None) or not isinstance(release, int):
            yield f"order {name}: due and release must be whole seconds since the epoch"
        if not (isinstance(priority, Real) and isfinite(priority) and priority >= 0):
            yield f"order {name}: priority {priority!r} is not a finite number of 0 or more"
