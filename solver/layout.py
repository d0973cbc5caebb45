"""Between a problem's names and instants and the kernels' numbers."""

from collections.abc import Iterable, Sequence

import numpy as np

from shopwolf.config.times import DAY, HOUR
from shopwolf.solver.availability import clocks_of, lost_machines
from shopwolf.solver.kernels.tables import NEVER, NEW, Indices, Ints, Tables, Timetable
from shopwolf.solver.model import Operation, Order, Problem

_NOTHING, _UNNAMED = 0, 1  # rule classes: a machine that has not run; families no rule names


class Layout:
    """A problem as `tables`, with its started operations and those in `held` taken as given."""

    def __init__(self, problem: Problem, held: Sequence[Operation] = ()) -> None:
        self.problem = problem
        self.fixed = (*problem.started, *held)
        self._held = held
        shop = problem.shop
        self._machines = list(shop.stage_of)
        self._machine_number = {machine: number for number, machine in enumerate(self._machines)}
        self._stage_number = {stage.name: number for number, stage in enumerate(shop.stages)}
        self._first_machine = np.cumsum([0, *(len(stage.machines) for stage in shop.stages)])
        self._clocks = clocks_of(problem)
        self._lost = lost_machines(problem)
        self.batches: list[tuple[Order, int]] = []
        duration, self._sets_out = self._open_work()
        self._batch_number = {
            (order.id, batch): number for number, (order, batch) in enumerate(self.batches)
        }
        self.tables = self._tables(duration)

    def _open_work(self) -> tuple[Ints, Ints]:
        """Fill `batches`; return their durations, and when each leaves for its next stage."""
        problem, shop = self.problem, self.problem.shop
        reached: dict[tuple[str, int], tuple[int, int]] = {}
        for op in self.fixed:
            stage, end = reached.get((op.order, op.batch), (0, op.end))
            passed = self._stage_number[op.stage] + 1
            reached[op.order, op.batch] = max(stage, passed), max(end, op.end)
        kinds: dict[tuple[str, int, int], tuple[int, list[int]]] = {}
        rows, sets_out = [], []
        for order in problem.orders:
            for batch, pieces in enumerate(order.batches, 1):
                passed, end = reached.get((order.id, batch), (0, -NEVER))
                if (kind := (order.product, pieces, passed)) not in kinds:
                    kinds[kind] = self._durations(*kind)
                stage, row = kinds[kind]
                if stage < len(shop.stages):
                    release = 0 if passed else order.release
                    earliest = max(problem.now, release) - shop.stages[stage].transport
                    self.batches.append((order, batch))
                    rows.append(row)
                    sets_out.append(max(end, earliest) - problem.now)
        duration = np.array(rows, np.int64).reshape(len(rows), len(self._machines))
        return duration, np.array(sets_out, np.int64)

    def _durations(self, product: str, pieces: int, passed: int) -> tuple[int, list[int]]:
        """A batch's first open stage, and its time on each machine from there on."""
        row, first = [0] * len(self._machines), len(self._stage_number)
        for stage, times in self.problem.shop.batch_times(product, pieces).items():
            if self._stage_number[stage] >= passed:
                usable = [machine for machine in times if machine not in self._lost]
                if not usable:
                    raise ValueError(f"no machine of {stage} can make {product} at present")
                first = min(first, self._stage_number[stage])
                for machine in usable:
                    row[self._machine_number[machine]] = times[machine]
        return first, row

    def _tables(self, duration: Ints) -> Tables:
        problem, settings, now = self.problem, self.problem.shop.solver, self.problem.now
        is_open = np.add.reduceat(duration, self._first_machine[:-1], axis=1).T > 0
        rows = is_open * np.arange(1, len(is_open) + 1)[:, np.newaxis]
        came_from = np.maximum.accumulate(np.pad(rows, ((1, 0), (0, 0))), axis=0)
        transport = np.array([stage.transport for stage in problem.shop.stages], np.int64)
        finishes: dict[str, int] = {}
        free = np.zeros(len(self._machines), np.int64)
        for op in self.fixed:
            finishes[op.order] = max(finishes.get(op.order, -NEVER), op.end - now)
            if op.end > now and (number := self._machine_number.get(op.machine)) is not None:
                free[number] = max(free[number], op.end - now)
        numbers = {order.id: number for number, order in enumerate(problem.orders)}
        order_of = np.array([numbers[order.id] for order, _ in self.batches], np.uint32)
        family, rule_class, changeover = self._changeovers()
        old = self.timetable(problem.planned)
        busy_until = max(free.max(), old.end.max(initial=0))
        loads = duration.sum(axis=0) + len(duration) * changeover.max(axis=(1, 2))
        first_span, spans = self._spans(int(busy_until), loads)
        return Tables(
            duration=duration,
            first_machine=self._first_machine.astype(np.uint32),
            is_open=np.ascontiguousarray(is_open),
            came_from=np.ascontiguousarray(came_from, np.uint32),
            transport=transport,
            machine_free=free,
            plain=not changeover.any()
            and all(clock.always_open for clock in self._clocks.values()),
            family=family,
            rule_class=rule_class,
            changeover=changeover,
            first_span=first_span,
            spans=spans,
            old_start=old.start,
            old_machine=old.machine,
            nearness=_nearness(old.start),
            order_of=order_of,
            first_batch=np.searchsorted(order_of, np.arange(len(numbers) + 1)).astype(np.uint32),
            due=np.array([NEVER if o.due is None else o.due - now for o in problem.orders], "i8"),
            priority=np.array([order.priority for order in problem.orders], np.float64),
            fixed_finish=np.array([finishes.get(o.id, -NEVER) for o in problem.orders], np.int64),
            fixed_end=max(finishes.values(), default=0),
            replan=problem.replan and bool((old.start != NEW).any()),
            earliness_weight=1.0 if settings.profile == "paper" else settings.earliness_weight,
            shift_weight=settings.shift_weight,
            move_cost=2.0 * HOUR * settings.machine_weight,
        )

    def _last_families(self) -> dict[str, str]:
        products = {order.id: order.product for order in self.problem.orders}
        families = dict(self.problem.families)
        for op in sorted(self._held, key=lambda op: op.start):
            families[op.machine] = self.problem.shop.family(products[op.order])
        return families

    def _changeovers(self) -> tuple[Indices, Indices, Ints]:
        shop, last = self.problem.shop, self._last_families()
        families = [shop.family(order.product) for order, _ in self.batches]
        present = [*families, *(last.get(machine) for machine in self._machines)]
        numbers = {family: number for number, family in enumerate(dict.fromkeys(present))}
        named = {name for rule in shop.changeovers for name in (rule.before, rule.after)}
        listed = [family for family in numbers if family is not None and family in named]
        classes = {None: _NOTHING} | {family: n for n, family in enumerate(listed, _UNNAMED + 1)}
        # No family has a name with a NUL in it, so these two match wildcards only.
        befores, afters = [None, "\0before", *listed], ["\0", "\0after", *listed]
        table = [
            [[shop.changeover(machine, before, after) for after in afters] for before in befores]
            for machine in self._machines
        ]
        return (
            np.array([numbers[family] for family in present], np.uint32),
            np.array([classes.get(family, _UNNAMED) for family in present], np.uint32),
            np.array(table, np.int64),
        )

    def _spans(self, busy_until: int, loads: Ints) -> tuple[Indices, Ints]:
        """Open spans up to the end of the worst plan: one that runs stage after stage, with all
        that a machine can do put on it. No plan that a kernel builds can reach beyond."""
        now = self.problem.now
        horizon = now + busy_until
        for stage in self.problem.shop.stages:
            horizon = max(
                self._clocks[machine].advance(horizon + stage.transport, int(loads[number]) + 1)
                for machine in stage.machines
                for number in [self._machine_number[machine]]
            )
        spans: list[tuple[int, int]] = []
        first = {}
        for clock in dict.fromkeys(self._clocks.values()):
            first[clock] = len(spans)
            spans += [*clock.spans(now, horizon), (now + NEVER, now + 2 * NEVER)]
        first_span = [first[self._clocks[machine]] for machine in self._machines]
        return np.array(first_span, np.uint32), np.array(spans, np.int64) - now

    def timetable(self, operations: Iterable[Operation] = ()) -> Timetable:
        """A timetable with those of `operations` that are open. The others start at NEW."""
        shape = len(self._stage_number), len(self.batches)
        timetable = Timetable(
            np.zeros(shape, np.uint32),
            np.full(shape, NEW, np.int64),
            np.zeros((shape[0] + 1, shape[1]), np.int64),
        )
        timetable.end[0] = self._sets_out
        held, now = {op.key for op in self._held}, self.problem.now
        rows = [
            (self._stage_number[stage], number, self._machine_number[machine], start, end)
            for order, batch, _, stage, machine, start, end, _, _ in operations
            if (number := self._batch_number.get((order, batch))) is not None
            and (order, batch, stage) not in held
            and machine in self._machine_number
        ]
        stages, batches, machines, starts, ends = np.array(rows, np.int64).reshape(-1, 5).T
        timetable.machine[stages, batches] = machines
        timetable.start[stages, batches] = np.maximum(starts - now, 0)
        timetable.end[stages + 1, batches] = ends - now
        return timetable

    def operations(self, timetable: Timetable) -> tuple[Operation, ...]:
        """The whole plan: what was given, then the timetable by start."""
        shop, now, families = self.problem.shop, self.problem.now, self._last_families()
        stages, batches = np.nonzero(self.tables.is_open)
        columns = np.array(
            [
                timetable.start[stages, batches] + now,
                timetable.end[stages + 1, batches] + now,
                timetable.machine[stages, batches],
                batches,
            ]
        )
        placed = []
        for start, end, number, index in columns.T[np.argsort(columns[0], kind="stable")].tolist():
            (order, batch), machine = self.batches[index], self._machines[number]
            changeover_start = None
            if shop.changeovers:
                family = shop.family(order.product)
                if changeover := shop.changeover(machine, families.get(machine), family):
                    changeover_start = self._clocks[machine].retreat(start, changeover)
                families[machine] = family
            stage, pieces = shop.stage_of[machine].name, order.batches[batch - 1]
            placed.append(
                Operation(
                    order.id, batch, pieces, stage, machine, start, end, changeover_start, stage
                )
            )
        return (*self.fixed, *placed)


def _nearness(old_start: Ints) -> Indices:
    """In eighths: moving what starts now hurts four times as much as what is days away."""
    return np.asarray(8 + 24 * (DAY // 3) // (DAY // 3 + np.maximum(old_start, 0)), np.uint32)
