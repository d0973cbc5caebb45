"""A problem's open operations as columns. Batches that are alike share their rows until the end."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from shopwolf.config.routes import Step
from shopwolf.config.shop import Shop
from shopwolf.solver.availability import Clocks, WorkingTime
from shopwolf.solver.kernels.arrays import Ints, ranges
from shopwolf.solver.kernels.tables import OPTION, TASK
from shopwolf.solver.remaining import OpenBatch


class Work:
    """`tasks` lacks what depends on the time, and the options' calendars are places in `clocks`.

    claims: for each need in turn, its operation, its resource's number, and whether the run has it.
    """

    def __init__(self, shop: Shop, batches: Sequence[OpenBatch], clocks: Clocks) -> None:
        self.machines = {machine: number for number, machine in enumerate(shop.stage_of)}
        self.families: dict[str, int] = defaultdict(count().__next__)
        self.resources: dict[str, int] = defaultdict(count().__next__)
        self.clocks: dict[tuple[WorkingTime, bool], int] = defaultdict(count().__next__)
        self.steps: list[Step] = []
        self._shop, self._clocks = shop, clocks
        self._stages = {stage.name: number for number, stage in enumerate(shop.stages)}
        self._known: dict[int, tuple[int, dict[str, tuple[int, int, int]]]] = {}
        self._options: list[int] = []
        self._rows: list[int] = []

        kinds: dict[int, int] = {}
        for batch in batches:
            if id(batch.usable) not in kinds:
                kinds[id(batch.usable)] = len(self._rows) // 2
                self._add_kind(batch)
        lengths = np.array([len(batch.steps) for batch in batches], np.int64)
        self.first_of_batch: Ints = np.cumsum(lengths) - lengths
        self.last_of_batch: Ints = self.first_of_batch + lengths - 1
        self.batch_of: Ints = np.repeat(np.arange(len(batches)), lengths)
        first_rows = np.array([kinds[id(batch.usable)] for batch in batches], np.int64)
        self._tabulate(ranges(first_rows, lengths))

    def _add_kind(self, batch: OpenBatch) -> None:
        for step in batch.steps:
            if not (times := batch.usable[step.name]):
                raise ValueError(f"no machine can take step {step.name} of order {batch.order.id}")
            number, places = self._known.get(id(step)) or self._add_step(step)
            for machine, work in times.items():
                self._options += (*places[machine], work)
            self._rows += (number, len(times))

    def _add_step(self, step: Step) -> tuple[int, dict[str, tuple[int, int, int]]]:
        of, clocks = self._clocks.of, self.clocks
        places = {
            machine: (
                self.machines[machine],
                clocks[of(machine, step.uses), step.pause],
                clocks[of(machine, step.uses + step.setup_uses), True],
            )
            for machine in step.piece_times
        }
        self._known[id(step)] = len(self.steps), places
        self.steps.append(step)
        return self._known[id(step)]

    def _tabulate(self, rows: Ints) -> None:
        columns = np.array(self._options, np.int64).reshape(-1, 4).T
        self.options = np.zeros(columns.shape[1], OPTION)
        for name, values in zip(OPTION.names or (), columns, strict=True):
            self.options[name] = values
        steps, choices = np.array(self._rows, np.int64).reshape(-1, 2).T
        self.step_of: Ints = steps[rows]
        self.tasks = tasks = np.zeros(len(rows), TASK)
        tasks["last_option"] = np.cumsum(choices)[rows]
        tasks["first_option"] = (firsts := np.cumsum(choices) - choices)[rows]
        tasks["quickest"] = np.minimum.reduceat(self.options["work"], firsts)[rows]
        self._first_options, self._rows_of = firsts, rows

        def column(values: list[int]) -> Ints:
            return np.array(values, np.int64)[self.step_of]

        tasks["stage"] = column([self._stages[step.stage.name] for step in self.steps])
        tasks["family"] = column([self.families[step.family] for step in self.steps])
        tasks["setup"] = column([step.setup for step in self.steps])
        tasks["pauses"] = column([step.pause for step in self.steps])
        lag = column([step.stage.transport for step in self.steps])
        lag[1:] += column([step.wait for step in self.steps])[:-1]
        lag[self.first_of_batch] = 0
        tasks["wall_lag"] = lag
        spent = np.cumsum(tasks["quickest"] + tasks["setup"] // 2 + lag)
        tasks["remaining"] = spent[self.last_of_batch][self.batch_of] - spent + tasks["quickest"]

        claims = [self._claims(step) for step in self.steps]
        counts = np.array([len(own) for own in claims], np.int64)
        flat = np.array([claim for own in claims for claim in own], np.int64).reshape(-1, 2)
        listed = ranges((np.cumsum(counts) - counts)[self.step_of], counts[self.step_of])
        owners = np.repeat(np.arange(len(rows)), counts[self.step_of])
        self.claims: Ints = np.column_stack([owners, flat[listed]])

    def _claims(self, step: Step) -> list[tuple[int, bool]]:
        """A resource with a unit for every machine is never short, so only its hours count."""
        names = dict.fromkeys(step.uses + step.setup_uses)
        scarce = (n for n in names if self._shop.resources[n].capacity < len(self.machines))
        return [(self.resources[name], name in step.uses) for name in scarce]

    def any_option(self, flags: np.ndarray) -> np.ndarray:
        """For each operation, whether any of its options has the flag."""
        return np.asarray(np.logical_or.reduceat(flags, self._first_options)[self._rows_of])
