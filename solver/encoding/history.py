"""Where the previous plan had each open operation, and where a pin wants it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from shopwolf.config.times import DAY
from shopwolf.solver.encoding.caution import NEXT_WITHIN
from shopwolf.solver.encoding.shop_time import ShopTime
from shopwolf.solver.kernels.arrays import Ints, Records
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.tables import NEW
from shopwolf.solver.model import Key, Operation, Problem


class Columns(NamedTuple):
    """A plan's open operations by their numbers in the tables, with times on the clock."""

    numbers: Ints
    machines: Ints
    begins: Ints
    starts: Ints
    ends: Ints


def columns_of(
    operations: Iterable[Operation], numbers: Mapping[Key, int], machines: Mapping[str, int]
) -> Columns:
    number_of = numbers.get
    flat: list[int] = []
    for order, batch, _, _, machine, start, end, begin, step in operations:
        if (number := number_of((order, batch, step))) is not None and machine in machines:
            flat += (number, machines[machine], begin or start, start, end)
    return Columns(*np.array(flat, np.int64).reshape(-1, 5).T)


def note_old_places(tasks: Records, problem: Problem, old: Columns, time: ShopTime) -> None:
    numbers, starts = old.numbers, np.maximum(old.starts, problem.now)
    tasks["old_start"] = NEW
    if problem.replan:
        tasks["old_start"][numbers] = time.of(starts)
    tasks["old_machine"][numbers] = old.machines
    tasks["wall_old_start"][numbers] = ahead = starts - problem.now
    # Moving what starts now hurts four times as much as moving what is days away.
    tasks["nearness"][numbers] = 1 + DAY / (DAY / 3 + ahead)
    by_start = np.argsort(starts, kind="stable")
    firsts = by_start[np.unique(old.machines[by_start], return_index=True)[1]]
    tasks["is_next"][numbers[firsts]] = problem.replan & (ahead[firsts] <= NEXT_WITHIN)


def note_pins(
    tasks: Records, problem: Problem, repaired: Columns, numbers: Mapping[Key, int], time: ShopTime
) -> None:
    """A pin holds an operation where the repaired plan has it, as facts may have pushed it."""
    tasks["deadline"] = NEVER
    for key, pin in problem.pins.items():
        if pin.start is not None and (number := numbers.get(key)) is not None:
            start = int(time.of(repaired.starts[repaired.numbers == number].max(initial=pin.start)))
            tasks["deadline"][number] = start
            tasks["ready"][number] = max(start, tasks["ready"][number])
