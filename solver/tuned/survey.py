"""What can be read off a problem before searching it."""

from functools import cached_property

import numpy as np

from shopwolf.solver.kernels.tables import NEVER, Indices, Ints, Tables, Timetable


class Survey:
    """`base` is the current plan made feasible; it lacks what was never placed."""

    def __init__(self, tables: Tables, base: Timetable, least_makespan: int = 0) -> None:
        self.tables, self.base, self.least_makespan = tables, base, least_makespan
        self.operations = int(tables.is_open.sum())
        eligible = np.where(tables.duration > 0, tables.duration, NEVER)
        quickest = np.minimum.reduceat(eligible, tables.first_machine[:-1].astype(int), axis=1).T
        self.quickest: Ints = quickest * tables.is_open
        self.typical_duration = float(self.quickest.sum() / self.operations)
        self.work: Ints = (self.quickest + tables.transport[:, None] * tables.is_open).sum(axis=0)
        self.due: Ints = tables.due[tables.order_of]
        self.dated = bool((self.due != NEVER).any())

    @cached_property
    def least_tardiness(self) -> float:
        """What even a shop with a machine for every batch, and no closed hours, would have."""
        tables = self.tables
        finish = tables.fixed_finish.copy()
        np.maximum.at(finish, tables.order_of, self.base.end[0] + self.work)
        return float(tables.priority @ np.maximum(finish - tables.due, 0))

    @cached_property
    def alike(self) -> np.ndarray:
        """For each stage, whether every batch takes the same time on all its machines."""
        firsts = self.tables.first_machine[:-1].astype(int)
        least = np.minimum.reduceat(self.tables.duration, firsts, axis=1)
        return np.asarray(
            (least == np.maximum.reduceat(self.tables.duration, firsts, axis=1)).all(0)
        )

    def by_urgency(self, chosen: np.ndarray) -> Indices:
        """The chosen batches by due date, the weightier first."""
        order = np.lexsort((-self.tables.priority[self.tables.order_of], self.due))
        return np.asarray(order[chosen[order]], np.uint32)

    @cached_property
    def unplaced(self) -> np.ndarray:
        """For each batch, whether `base` lacks any of its operations."""
        return np.asarray((self.tables.is_open & (self.base.start < 0)).any(axis=0))

    def late_in(self, timetable: Timetable) -> np.ndarray:
        """For each batch, whether it ends after its due date."""
        finish = np.take_along_axis(timetable.end, self.tables.came_from[-1:].astype(int), axis=0)
        return np.asarray(finish[0] > self.due)

    def order_in(self, timetable: Timetable) -> Indices:
        """Batches by their first start, those that have none last."""
        starts = np.where(self.tables.is_open & (timetable.start >= 0), timetable.start, NEVER)
        return np.argsort(starts.min(axis=0), kind="stable").astype(np.uint32)
