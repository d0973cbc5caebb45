"""How many units of each tool and crew are taken, over time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from copy import copy
from typing import Self

from shopwolf.config.shop import Shop


class Bookings:
    """Spans run from their start up to their end. Nothing before `now` counts."""

    def __init__(self, shop: Shop, now: int) -> None:
        self._now = now
        self._capacity = {name: resource.capacity for name, resource in shop.resources.items()}
        # taken[i] units are in use from edges[i] until the next edge.
        self._use = {name: ([now], [0]) for name in shop.resources}

    def copy(self) -> Self:
        twin = copy(self)
        twin._use = {name: (edges[:], taken[:]) for name, (edges, taken) in self._use.items()}
        return twin

    def book(self, resources: Iterable[str], start: int, end: int, units: int = 1) -> None:
        """Take a unit of each, or with -1 give it back."""
        if end <= (start := max(start, self._now)):
            return
        for name in resources:
            edges, taken = self._use[name]
            first, last = _edge(edges, taken, start), _edge(edges, taken, end)
            for index in range(first, last):
                taken[index] += units
            for index in (last, first):
                if index and taken[index] == taken[index - 1]:
                    del edges[index], taken[index]

    def first_full(self, resources: Iterable[str], start: int, end: int) -> int | None:
        """When the first spell begins in which one of them has no unit left, if any meets this."""
        return min((spell[0] for spell in self._full(resources, start, end)), default=None)

    def last_full(self, resources: Iterable[str], start: int, end: int) -> int | None:
        """When the last such spell ends."""
        return max((spell[1] for spell in self._full(resources, start, end)), default=None)

    def _full(self, resources: Iterable[str], start: int, end: int) -> list[tuple[int, int]]:
        spells = []
        for name in resources:
            (edges, taken), capacity = self._use[name], self._capacity[name]
            for index in range(bisect_right(edges, start, 1) - 1, bisect_left(edges, end)):
                if taken[index] >= capacity:
                    spells.append((edges[index], edges[index + 1]))
        return spells


def _edge(edges: list[int], taken: list[int], instant: int) -> int:
    """The index of an edge at this instant, which is made if there is none."""
    index = bisect_left(edges, instant)
    if index == len(edges) or edges[index] != instant:
        edges.insert(index, instant)
        taken.insert(index, taken[index - 1])
    return index
