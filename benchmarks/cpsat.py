"""The least makespan by CP-SAT, as a peer: a model written for this problem, on 8 workers.

It covers what the benchmark instances use: one batch an order, unrelated machines, eligibility and
skipped stages. Beyond optional intervals it states what a generic model leaves the solver to find:
a cumulative and load constraints for every stage, heads and tails, and a horizon and a hint from a
list schedule. Where a stage's machines are identical the cumulative alone is exact, and leaving out
the choice of machine removes its symmetry.
"""

from heapq import heapify, heappop, heappush
from math import gcd
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopwolf.solver.model import Operation, Problem

WORKERS = 8


class Task(NamedTuple):
    """An operation in the model's time unit, with the least time needed before and after it."""

    order: str
    quantity: int
    stage: str
    times: dict[str, int]
    head: int
    tail: int

    @property
    def shortest(self) -> int:
        return min(self.times.values())


class Slot(NamedTuple):
    machine: str
    start: int
    end: int


class Result(NamedTuple):
    operations: tuple[Operation, ...]
    optimal: bool


def solve(problem: Problem, time_limit: float, seed: int = 1) -> Result:
    """CP-SAT's best plan, or the list schedule that it was given if it reports none in time."""
    unit, routes = _routes(problem)
    slots = min((_list_schedule(routes, thrift) for thrift in range(1, 11)), key=_makespan)
    model = _Model(problem, routes, slots)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = seed
    status = solver.solve(model.model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        slots = model.slots(solver)
    elif status != cp_model.UNKNOWN:
        raise RuntimeError(f"CP-SAT calls {problem.shop.name} {solver.status_name(status)}")
    operations = []
    for task in model.tasks:
        machine, start, end = slots[task.order, task.stage]
        span = problem.now + start * unit, problem.now + end * unit
        operations.append(
            Operation(task.order, 1, task.quantity, task.stage, machine, *span, None, task.stage)
        )
    return Result(tuple(operations), status == cp_model.OPTIMAL)


class _Model:
    def __init__(
        self, problem: Problem, routes: list[list[Task]], hint: dict[tuple[str, str], Slot]
    ) -> None:
        self.model = cp_model.CpModel()
        self.tasks = [task for route in routes for task in route]
        self.hint = hint
        self.horizon = _makespan(hint)
        self.makespan = self._variable(0, self.horizon, self.horizon)
        self.intervals: dict[tuple[str, str], cp_model.IntervalVar] = {}
        self.chosen: dict[tuple[str, str], cp_model.IntVar] = {}
        for route in routes:
            self._add_route(route)
        for stage in problem.shop.stages:
            if tasks := [task for task in self.tasks if task.stage == stage.name]:
                self._add_stage(tasks, stage.machines)
        self.model.minimize(self.makespan)

    def _variable(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, hint)
        return variable

    def _add_route(self, route: list[Task]) -> None:
        ready: cp_model.LinearExprT = 0
        for task in route:
            slot, latest = self.hint[task.order, task.stage], self.horizon - task.tail
            start = self._variable(task.head, latest - task.shortest, slot.start)
            end = self._variable(task.head + task.shortest, latest, slot.end)
            size = self._variable(task.shortest, max(task.times.values()), slot.end - slot.start)
            interval = self.model.new_interval_var(start, size, end, "")
            self.intervals[task.order, task.stage] = interval
            self.model.add(start >= ready)
            ready = end
        self.model.add(self.makespan >= ready)

    def _add_stage(self, tasks: list[Task], machines: tuple[str, ...]) -> None:
        intervals = [self.intervals[task.order, task.stage] for task in tasks]
        self.model.add_cumulative(intervals, [1] * len(tasks), len(machines))
        if all(task.times == dict.fromkeys(machines, task.shortest) for task in tasks):
            self._add_shared_load(tasks, len(machines))
            return
        for machine in machines:
            if eligible := [task for task in tasks if machine in task.times]:
                self._add_machine(machine, eligible)
        for task, interval in zip(tasks, intervals, strict=True):
            chosen = [self.chosen[task.order, machine] for machine in task.times]
            self.model.add_exactly_one(chosen)
            size = cp_model.LinearExpr.weighted_sum(chosen, list(task.times.values()))
            self.model.add(interval.size_expr() == size)

    def _add_shared_load(self, tasks: list[Task], machine_count: int) -> None:
        """Identical machines: each waits out one head and leaves one tail."""
        used = min(machine_count, len(tasks))
        heads = sum(sorted(task.head for task in tasks)[:used])
        tails = sum(sorted(task.tail for task in tasks)[:used])
        self.model.add(used * self.makespan >= heads + sum(t.shortest for t in tasks) + tails)

    def _add_machine(self, machine: str, tasks: list[Task]) -> None:
        optional, load = [], []
        for task in tasks:
            key, time = (task.order, task.stage), task.times[machine]
            chosen = self._variable(0, 1, self.hint[key].machine == machine)
            self.chosen[task.order, machine] = chosen
            start = self.intervals[key].start_expr()
            optional.append(
                self.model.new_optional_fixed_size_interval_var(start, time, chosen, "")
            )
            load.append(time * chosen)
        self.model.add_no_overlap(optional)
        idle = min(task.head for task in tasks) + min(task.tail for task in tasks)
        self.model.add(self.makespan >= idle + sum(load))

    def slots(self, solver: cp_model.CpSolver) -> dict[tuple[str, str], Slot]:
        """The solution. Taken by start, a task always finds one of identical machines free."""
        starts = {key: solver.value(each.start_expr()) for key, each in self.intervals.items()}
        free: dict[str, int] = {}
        slots = {}
        for task in sorted(self.tasks, key=lambda task: starts[task.order, task.stage]):
            start = starts[task.order, task.stage]
            machine = next(
                machine
                for machine in task.times
                if solver.value(self.chosen.get((task.order, machine), 1))
                and free.get(machine, 0) <= start
            )
            free[machine] = start + task.times[machine]
            slots[task.order, task.stage] = Slot(machine, start, free[machine])
        return slots


def _routes(problem: Problem) -> tuple[int, list[list[Task]]]:
    """The largest unit that divides all times, in seconds, and every order's tasks in it."""
    times = {
        order: problem.shop.batch_times(order.product, *order.batches) for order in problem.orders
    }
    unit = gcd(*(time for route in times.values() for at in route.values() for time in at.values()))
    routes = []
    for order, stages in times.items():
        head, tail = 0, sum(min(at.values()) for at in stages.values()) // unit
        route = []
        for stage, seconds in stages.items():
            scaled = {machine: time // unit for machine, time in seconds.items()}
            tail -= min(scaled.values())
            route.append(Task(order.id, order.batches[0], stage, scaled, head, tail))
            head += min(scaled.values())
        routes.append(route)
    return unit, routes


def _makespan(slots: dict[tuple[str, str], Slot]) -> int:
    return max(slot.end for slot in slots.values())


def _list_schedule(routes: list[list[Task]], thrift: int) -> dict[tuple[str, str], Slot]:
    """Always the task that can start first, on the machine of least start + `thrift` x time."""
    waiting = [(0, -route[0].tail, index, 0) for index, route in enumerate(routes)]
    heapify(waiting)
    free: dict[str, int] = {}
    slots = {}
    while waiting:
        ready, _, index, step = heappop(waiting)
        task = routes[index][step]
        starts = {machine: max(ready, free.get(machine, 0)) for machine in task.times}
        _, machine = min((starts[each] + thrift * time, each) for each, time in task.times.items())
        free[machine] = starts[machine] + task.times[machine]
        slots[task.order, task.stage] = Slot(machine, starts[machine], free[machine])
        if step + 1 < len(routes[index]):
            heappush(waiting, (free[machine], -task.tail, index, step + 1))
    return slots
