"""The orders' rows: dates, weights, and the ends of their work that cannot move."""

from collections.abc import Mapping
from math import sqrt

import numpy as np

from shopwolf.solver.encoding.shop_time import ShopTime
from shopwolf.solver.kernels.arrays import Floats, Ints, Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.tables import ORDER
from shopwolf.solver.model import Problem

# Among undated orders, a second of the most urgent one's finish costs this many of makespan.
# Each lower priority costs this many times less, and the lowest nothing.
_PRECEDENCE = 8.0


def order_rows(
    problem: Problem, order_of_batch: Ints, fixed_ends: Mapping[str, int], time: ShopTime
) -> Records:
    orders, now = problem.orders, problem.now
    rows = np.zeros(len(orders), ORDER)
    bounds = np.searchsorted(order_of_batch, np.arange(len(orders) + 1))
    rows["first_batch"], rows["last_batch"] = bounds[:-1], bounds[1:]
    route_of = problem.shop.route_of
    is_dated = np.array([order.due is not None for order in orders])
    due = np.array([now if o.due is None else o.due - route_of(o).last_wait for o in orders])
    rows["due"], rows["wall_due"] = np.where(is_dated, [time.of(due), due - now], NEVER)
    fixed = np.array([fixed_ends.get(order.id, now - NEVER) for order in orders])
    rows["fixed_end"], rows["wall_fixed_end"] = time.of(fixed), fixed - now
    rows["priority"] = [order.priority for order in orders]
    if problem.spread:
        rows["spread"] = [sqrt(3) * problem.spread.get(order.id, 0) for order in orders]
    rows["precedence"][~is_dated] = _precedence(rows["priority"][~is_dated])
    return rows


def _precedence(priorities: Floats) -> Floats:
    levels, level = np.unique(priorities, return_inverse=True)
    return np.where(level > 0, _PRECEDENCE ** (2.0 + level - len(levels)), 0.0)
