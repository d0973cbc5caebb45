"""One plan for one set of orders, for programs that use the solver without the daemon."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from math import isfinite
from numbers import Real
from typing import NamedTuple

from shopwolf.config.errors import InputError
from shopwolf.config.impossible_steps import never_runs
from shopwolf.config.order_routes import read_route
from shopwolf.config.settings import Profile
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Budget, Objectives, Operation, Order, Problem
from shopwolf.solver.modes import complete, warm_up
from shopwolf.solver.remaining import open_batches


class Plan(NamedTuple):
    """`front[0]` is the plan's own `objectives`. No plan can beat `makespan_bound`, in hours."""

    operations: tuple[Operation, ...]
    objectives: Objectives
    front: tuple[Objectives, ...]
    makespan_bound: float


def solve(shop: Shop, orders: Iterable[Order], start: int) -> Plan:
    """Plan the orders in an empty shop from the instant `start`, by the shop's solver settings.

    An order's own `route` may be a list of dicts, with the keys of a step in the shop file.
    """
    problem, settings = _checked(Problem(shop, tuple(orders), start, start)), shop.solver
    _warm_up_once(settings.profile)
    solution = complete(problem, Budget(settings.time_limit, settings.effort), settings.seed)
    if faults := violations(problem, solution.operations):
        raise RuntimeError(f"the search made an infeasible plan: {faults[0]}")
    bound = makespan_bound(problem) / HOUR
    return Plan(solution.operations, solution.objectives, solution.front, bound)


@cache
def _warm_up_once(profile: Profile) -> None:
    warm_up(lambda: None, profile)


def _checked(problem: Problem) -> Problem:
    """The problem with its orders' own routes read, or an `InputError` with all its mistakes."""
    mistakes, orders = list(_mistakes(problem)), []
    for order in problem.orders:
        try:
            route = None if order.route is None else read_route(problem.shop, order.route)
            orders.append(order._replace(route=route))
        except InputError as error:
            mistakes += [f"order {order.id}: {mistake}" for mistake in error.problems]
    problem = replace(problem, orders=tuple(orders))
    if mistakes := mistakes or list(dict.fromkeys(_unworkable(problem))):
        raise InputError(*mistakes)
    return problem


def _unworkable(problem: Problem) -> Iterator[str]:
    for order in problem.orders:
        for number, entered, _ in order.entries:
            if entered not in problem.shop.route_of(order).by_name:
                yield f"order {order.id}: its route has no step {entered!r} for batch {number}"
    for batch in open_batches(problem):
        for step in batch.steps:
            if not batch.usable[step.name]:
                reason = never_runs(problem.shop, step, batch.times[step.name])
                yield f"order {batch.order.id}: {reason}"


def _mistakes(problem: Problem) -> Iterator[str]:
    if not isinstance(problem.now, int):
        yield f"start: {problem.now!r} is not whole seconds since the epoch"
    for name, count in Counter(order.id for order in problem.orders).items():
        if count > 1:
            yield f"order {name}: is listed {count} times"
    for name, product, batches, due, release, priority, route, _ in problem.orders:
        if route is None and product not in problem.shop.products:
            yield f"order {name}: product {product!r} is not in the shop"
        sizes = batches if isinstance(batches, tuple | list) else ()
        if not sizes or not all(isinstance(pieces, int) and pieces > 0 for pieces in sizes):
            yield f"order {name}: batches {batches!r} is not a tuple of whole numbers above 0"
        if not isinstance(due, int | None) or not isinstance(release, int):
            yield f"order {name}: due and release must be whole seconds since the epoch"
        if not (isinstance(priority, Real) and isfinite(priority) and priority >= 0):
            yield f"order {name}: priority {priority!r} is not a finite number of 0 or more"
