"""Finds where more operations hold a tool or a crew than it has units."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from shopwolf.config.shop import Shop
from shopwolf.solver.model import Operation


class Hold(NamedTuple):
    """One unit of each resource, from `start` up to `end`."""

    start: int
    end: int
    resources: tuple[str, ...]
    op: Operation


def overloads(shop: Shop, holds: Iterable[Hold]) -> Iterator[tuple[str, int, list[Operation]]]:
    """Each resource and instant at which one holder too many comes, and the holders, that last."""
    holding: dict[str, list[Hold]] = defaultdict(list)
    for hold in sorted(holds, key=attrgetter("start")):
        for name in hold.resources if hold.start < hold.end else ():
            holders = holding[name] = [other for other in holding[name] if other.end > hold.start]
            holders.append(hold)
            if name in shop.resources and len(holders) > shop.resources[name].capacity:
                yield name, hold.start, [holder.op for holder in holders]
