"""A list of work in progress: the step that each order has reached."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from shopwolf.adapters.files.orders.rows import order_id, pieces_done
from shopwolf.adapters.files.orders.statuses import StatusReader
from shopwolf.adapters.files.orders.words import step_position
from shopwolf.adapters.files.tables.table import Table, listed
from shopwolf.config.routes import Route


class Progress(NamedTuple):
    """`position` is that of the first step that is not done, or else the route's length."""

    position: int
    done: int | None
    faults: list[str]


def read_progress(table: Table, routes: Mapping[str, Route]) -> dict[str, Progress]:
    """For the orders whose `routes` are given. An order may have a row for each of its steps."""
    statuses, columns = StatusReader(table), table.columns
    ahead, passed = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
    faults = defaultdict[str, list[str]](list)
    done: dict[str, int | None] = {}
    unknown: dict[str | None, None] = {}
    misfits = dict(table.problems)
    for row in table.rows:
        known = len(table.problems)
        if (order := order_id(table, row)) is None or order not in routes:
            unknown[order or f"that of row {row.number}"] = None
            continue
        parse = partial(step_position, route=routes[order])
        position = table.read(row, columns["at_step"], parse)
        if position is not None:
            (passed if statuses.read(row) == "done" else ahead)[order].append(position)
        count = table.read(row, columns.get("done"), partial(pieces_done, mark=None))
        done[order] = done.get(order) if count is None else count
        faults[order] += [text for _, text in table.problems[known:]]
        faults[order] += filter(None, [misfits.get(row.number)])
    statuses.tell()
    if unknown:
        table.warn(f"not used, as these orders are not open: {listed(unknown)}")
    return {
        order: Progress(_reached(ahead[order], passed[order]), count, faults[order])
        for order, count in done.items()
    }


def _reached(ahead: list[int], passed: list[int]) -> int:
    """A step that is done implies those before it, even if no one has booked them."""
    return max(min(ahead, default=0), max(passed, default=-1) + 1)
