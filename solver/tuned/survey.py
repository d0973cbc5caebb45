"""What can be read off a problem before searching it."""

from functools import cached_property

import numpy as np

from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.kernels.arrays import Floats, Indices, Ints, Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.dispatch import Dispatcher, new_dispatcher
from shopwolf.solver.kernels.tables import NEW

_SMALL = 600  # operations: up to here the local search takes the whole plan for its window
_TINY = 120  # and up to here, several short laps beat one long search


class Survey:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.tables = encoding, encoding.tables
        tables = encoding.tables
        self.operations, self.is_small = tables.operations, tables.operations <= _SMALL
        self.is_tiny = self.operations <= _TINY
        self.tasks: Records = tables.tasks[: tables.operations]
        self.firsts: Ints = np.flatnonzero(self.tasks["before"] >= tables.operations)
        self.typical_duration = float(np.mean(self.tasks["quickest"] + self.tasks["setup"] / 2))
        is_dated = tables.orders["due"] != NEVER
        self.dated = bool(is_dated.any())
        self.typical_priority = (
            float(tables.orders["priority"][is_dated].mean()) if self.dated else 0.0
        )
        self.has_precedence = bool(tables.orders["precedence"].any())
        self.replan = bool((self.tasks["old_start"] != NEW).any())

    @cached_property
    def is_plain(self) -> bool:
        """Whether work waits for nothing but other work, and for lags that are always as long."""
        tables, tasks = self.tables, self.tasks
        lags_vary = tasks["wall_lag"].any() and not tables.calendars.nonstop
        pinned = (tasks["deadline"] != NEVER).any()
        return bool(tasks["plain"].all() and not (tables.prepares or lags_vary or pinned))

    @cached_property
    def least_tardiness(self) -> float:
        """What even a shop with a machine for every batch, and no set-ups or waits, would have."""
        orders, firsts = self.tables.orders, self.tasks[self.firsts]
        ends = firsts["ready"] + np.add.reduceat(self.tasks["quickest"], self.firsts)
        finish = orders["wall_fixed_end"].copy()
        np.maximum.at(finish, firsts["order"], self.encoding.wall_ends(ends))
        return float(orders["priority"] @ np.maximum(finish - orders["wall_due"], 0))

    def tardiness(self, nodes: Records) -> Floats:
        """Of each order's open work, in shop time."""
        orders, lasts = self.tables.orders, self.tables.last_of_batch
        ends = np.zeros(len(orders), np.int64)
        np.maximum.at(ends, self.tasks["order"][lasts], nodes["end"][lasts])
        return np.asarray(orders["priority"] * np.maximum(ends - orders["due"], 0) * (ends > 0))

    def by_urgency(self, ops: Ints) -> Indices:
        """Operations by their orders' due dates, the weightier first."""
        orders = self.tables.orders[self.tasks["order"][ops]]
        return np.asarray(ops[np.lexsort((-orders["priority"], orders["due"]))], np.uint32)

    def dispatcher(self) -> Dispatcher:
        return new_dispatcher(self.tables, self._due, self._bulk, int(self.typical_duration))

    @cached_property
    def _bulk(self) -> Floats:
        orders, firsts = self.tables.orders, self.tasks[self.firsts]
        work = np.bincount(firsts["order"], firsts["remaining"], len(orders))
        return np.asarray(work * orders["priority"].min() / np.maximum(orders["priority"], 1e-9))

    @cached_property
    def _due(self) -> Floats:
        """Undated orders come after the others, by priority. Work before a pin is due by that."""
        orders, tasks = self.tables.orders, self.tasks
        is_dated = orders["due"] != NEVER
        last = orders["due"][is_dated].max(initial=0) + 2 * self.dated * tasks["remaining"].max()
        _, level = np.unique(-orders["priority"][~is_dated], return_inverse=True)
        due = orders["due"].astype(float)
        due[~is_dated] = last + level * 4.0 * tasks["remaining"].max()
        own: Floats = due[tasks["order"]]
        for op in np.flatnonzero(tasks["deadline"] != NEVER):
            first = self.firsts[np.searchsorted(self.firsts, op, side="right") - 1]
            ahead = tasks["deadline"][op] - tasks["remaining"][first] - 8 * self.typical_duration
            own[first : op + 1] = np.minimum(own[first : op + 1], ahead)
        return own
