"""A problem as the kernels' tables, and their plans as operations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shopwolf.config.times import DAY, HOUR
from shopwolf.solver.availability import Clocks
from shopwolf.solver.encoding.caution import caution_for
from shopwolf.solver.encoding.changeovers import NOTHING, changeover_table
from shopwolf.solver.encoding.given import Given
from shopwolf.solver.encoding.history import columns_of, note_old_places, note_pins
from shopwolf.solver.encoding.orders import order_rows
from shopwolf.solver.encoding.shop_time import ShopTime
from shopwolf.solver.encoding.work import Work
from shopwolf.solver.kernels.arrays import Ints, Records
from shopwolf.solver.kernels.calendars import ALWAYS, NEVER
from shopwolf.solver.kernels.local_search.slack import new_slack, place_preparations
from shopwolf.solver.kernels.plan import LAST, NODE, SPACING, Plan, new_plan
from shopwolf.solver.kernels.tables import NEED, NEW, TASK, Caution, Tables
from shopwolf.solver.kernels.timing import build, relink
from shopwolf.solver.model import Key, Operation, Problem
from shopwolf.solver.remaining import open_batches

_NO_LOT = 2**32 - 1


class Encoding:
    """A problem as `tables`, with its started operations and those in `held` taken as given.

    Movement counts from `previous`, by default from the problem's `planned`.
    `blank` are the nodes of a plan with no operation in it. The calendars reach several times as
    far as the work should; with `foresight` above 1, so many times further.
    """

    def __init__(
        self,
        problem: Problem,
        held: Sequence[Operation] = (),
        previous: Sequence[Operation] | None = None,
        foresight: int = 1,
    ) -> None:
        self.problem = problem
        self.fixed = (*problem.started, *held)
        self.batches = open_batches(replace(problem, started=self.fixed))
        if not self.batches:
            return
        clocks = Clocks(problem)
        self._work = work = Work(problem.shop, self.batches, clocks)
        self._keys = [(b.order.id, b.number, step.name) for b in self.batches for step in b.steps]
        self._numbers: dict[Key, int] = dict(zip(self._keys, range(len(self._keys)), strict=True))
        self._given = Given(problem, held, clocks)
        self._planned = self._old = columns_of(problem.planned, self._numbers, work.machines)
        if previous is not None and previous is not problem.planned:
            self._old = columns_of(previous, self._numbers, work.machines)
        self._time = ShopTime(list(work.clocks), problem.now, foresight * self._likely_span())
        self._units = np.cumsum([len(work.machines), *map(self._given.capacity, work.resources)])
        self.tables = self._tables()
        self.blank = self._blank_nodes()

    def _likely_span(self) -> int:
        tasks, problem = self._work.tasks, self.problem
        arrivals = max(batch.arrival for batch in self.batches)
        planned = (one.ends.max(initial=0) for one in (self._old, self._planned))
        busy = max(arrivals, *planned, *self._given.ends.values()) - problem.now
        loads = np.bincount(tasks["stage"], tasks["quickest"] + tasks["setup"])
        return int(busy + 14 * DAY + 6 * (loads.max() + tasks["remaining"].max()))

    def _tables(self) -> Tables:
        problem, work, time, given = self.problem, self._work, self._time, self._given
        settings, count, lines = problem.shop.solver, len(work.tasks), int(self._units[-1])
        first_order = count + 2 * lines + 2
        first_need = first_order + len(problem.orders)
        numbers = {order.id: number for number, order in enumerate(problem.orders)}
        order_of_batch = np.array([numbers[batch.order.id] for batch in self.batches], np.int64)
        for name in ("run_calendar", "setup_calendar"):
            work.options[name] = time.numbers[work.options[name]]

        tasks = np.zeros(count + lines + 1, TASK)
        tasks[:count] = work.tasks
        own = tasks[:count]
        own["order"] = order_of_batch[work.batch_of]
        own["before"], own["after"] = np.arange(count) - 1, np.arange(count) + 1
        own["before"][work.first_of_batch] = count + lines
        own["after"][work.last_of_batch] = first_order + order_of_batch
        own["ready"][work.first_of_batch] = time.of([batch.arrival for batch in self.batches])
        own["lot"] = np.unique(
            own["order"] * np.int64(len(work.steps)) + work.step_of, return_inverse=True
        )[1]
        bounds = first_need + np.searchsorted(work.claims[:, 0], np.arange(count + 1))
        own["first_need"], own["last_need"] = bounds[:-1], bounds[1:]
        closes = (work.options["run_calendar"] | work.options["setup_calendar"]) != ALWAYS
        own["plain"] = (bounds[:-1] == bounds[1:]) & ~work.any_option(closes)
        note_old_places(own, problem, self._old, time)
        note_pins(own, problem, self._planned, self._numbers, time)
        if not (is_uncertain := any(problem.spread.values())):
            own["held_until"] = np.maximum(own["old_start"], 0)
        changeover = self._note_families(tasks)

        needs = np.zeros(len(work.claims), NEED)
        needs["first_unit"], needs["last_unit"] = (
            self._units[work.claims[:, 1] + n] for n in (0, 1)
        )
        needs["for_run"] = work.claims[:, 2]
        fixed_end = max([problem.now, *given.ends.values()])
        sizes = [len(stage.machines) for stage in problem.shop.stages]
        return Tables(
            operations=count,
            lines=lines,
            tasks=tasks,
            options=work.options,
            needs=needs,
            first_need=first_need,
            orders=order_rows(problem, order_of_batch, given.ends, time),
            first_order=first_order,
            last_of_batch=work.last_of_batch.astype(np.uint32),
            first_machine=np.cumsum([0, *sizes]).astype(np.uint32),
            changeover=changeover,
            calendars=time.calendars,
            horizon=time.horizon,
            fixed_end=int(time.of(fixed_end)),
            wall_fixed_end=fixed_end - problem.now,
            prepares=bool(changeover.any() or own["setup"].any()),
            has_history=bool(((own["old_start"] != NEW) | (own["deadline"] != NEVER)).any()),
            is_uncertain=is_uncertain,
            caution=caution_for(problem, own) if is_uncertain else Caution(),
            earliness_weight=1.0 if settings.profile == "paper" else settings.earliness_weight,
            shift_weight=settings.shift_weight,
            move_cost=2.0 * HOUR * settings.machine_weight,
        )

    def _note_families(self, tasks: Records) -> Ints:
        """Fill in what each machine ran last, and every rule class. Returns the changeovers."""
        work, count = self._work, len(self._keys)
        heads, has_run = tasks[count:], np.zeros(len(tasks), bool)
        heads["lot"], has_run[:count] = _NO_LOT, True
        for machine, number in work.machines.items():
            if (family := self._given.families.get(machine)) is not None:
                heads["family"][number], has_run[count + number] = work.families[family], True
        last_steps = dict.fromkeys(self._given.last_steps.values())
        for batch, first in zip(self.batches, work.first_of_batch.tolist(), strict=True):
            for number, step in enumerate(batch.steps if last_steps else (), first):
                if (batch.order.id, step.name) in last_steps:
                    last_steps[batch.order.id, step.name] = tasks["lot"][number]
        for machine, last in self._given.last_steps.items():
            if machine in work.machines and last_steps[last] is not None:
                heads["lot"][work.machines[machine]] = last_steps[last]
        classes, changeover = changeover_table(self.problem.shop, work.families)
        tasks["rule_class"] = np.where(has_run, classes[tasks["family"]], NOTHING)
        return changeover

    def _blank_nodes(self) -> Records:
        tables, work = self.tables, self._work
        count, lines = tables.operations, tables.lines
        nodes = np.zeros(tables.first_need + len(tables.needs), NODE)
        nodes["rank"], nodes["owner"] = LAST, np.arange(len(nodes))
        nodes["owner"][tables.first_need :] = work.claims[:, 0]
        heads, tails = nodes[count:][: lines + 1], nodes[count + lines + 1 :][:lines]
        heads["rank"], tails["owner"] = -1, tables.first_order - 1
        heads["line"], tails["line"] = np.arange(lines + 1), np.arange(lines)
        free = self._given.free_from(work.machines, work.resources)
        heads["end"][:lines] = self._time.of(free)
        return nodes

    def current_plan(self) -> Records:
        """The nodes of the problem's feasible `planned`, each held at its start."""
        tables, nodes = self.tables, self.blank.copy()
        numbers, machines, begins, starts, _ = self._planned
        tasks, options = tables.tasks[numbers], tables.options["machine"]
        chosen = tasks["first_option"].copy()
        while (wrong := (options[chosen] != machines) & (chosen + 1 < tasks["last_option"])).any():
            chosen += wrong
        nodes["option"][numbers], nodes["not_before"][numbers] = chosen, self._time.of(starts)
        # A set-up may begin before its batch's previous step does, but must rank after it.
        key = np.full(tables.operations + tables.lines + 1, -1, np.int64)
        key[numbers] = begins
        while (early := key[numbers] <= key[tasks["before"]]).any():
            key[numbers[early]] = key[tasks["before"][early]] + 1
        build(tables, nodes, numbers[np.argsort(key[numbers], kind="stable")].astype(np.uint32))
        return nodes

    def is_as_planned(self, nodes: Records) -> bool:
        """Whether each planned operation that is in the nodes' plan starts as it does in that."""
        numbers, _, _, starts, _ = self._planned
        same = nodes["start"][numbers] == self._time.of(starts)
        return bool((same | (nodes["rank"][numbers] == LAST)).all())

    def sees_far_enough(self) -> bool:
        """Whether the calendars reach well beyond a naive plan, which runs step after step."""
        tables, nodes = self.tables, self.blank.copy()
        if tables.horizon >= NEVER // 4:
            return True
        tasks = tables.tasks[: tables.operations]
        choices = tasks["last_option"] - tasks["first_option"]
        nodes["option"][: tables.operations] = tasks["first_option"] + self._work.batch_of % choices
        depth = np.arange(tables.operations) - self._work.first_of_batch[self._work.batch_of]
        build(tables, nodes, np.argsort(depth, kind="stable").astype(np.uint32))
        return bool(nodes["end"][: tables.operations].max() < 0.8 * tables.horizon)

    def wall_ends(self, ends: Ints) -> Ints:
        """Ends in shop time as seconds from now."""
        return self._time.ends(ends) - self.problem.now

    def relinked(self, nodes: Records) -> Plan:
        plan = new_plan(self.tables, nodes)
        relink(self.tables, plan)
        return plan

    def operations(self, nodes: Records) -> tuple[Operation, ...]:
        """The whole plan: what was given, then the nodes' operations by start."""
        tables, time, count = self.tables, self._time, self.tables.operations
        ops, nodes = nodes[:count], nodes.copy()
        by_start = np.argsort(ops["start"], kind="stable")
        if not len(tables.needs):
            nodes["rank"][by_start] = SPACING * np.arange(count) + SPACING // 2
        plan, slack = self.relinked(nodes), new_slack(nodes)
        place_preparations(tables, plan, slack)
        begins = np.where(ops["preparation"] > 0, time.starts(slack["latest_begin"][:count]), 0)
        columns = ops["line"], time.starts(ops["start"]), time.ends(ops["end"]), begins
        rows = zip(by_start.tolist(), *(one[by_start].tolist() for one in columns), strict=True)
        keys, machines, new = self._keys, list(self._work.machines), tuple.__new__
        stages = [stage.name for stage in self.problem.shop.stage_of.values()]
        pieces = np.array([b.pieces for b in self.batches])[self._work.batch_of].tolist()
        placed, unmoved = [], dict(zip(*[self.problem.planned] * 2, strict=True)).get
        for number, line, start, end, begin in rows:
            order, batch, step = keys[number]
            fields = (
                order,
                batch,
                pieces[number],
                stages[line],
                machines[line],
                start,
                end,
                begin or None,
                step,
            )
            placed.append(unmoved(fields) or new(Operation, fields))
        return (*self.fixed, *placed)
