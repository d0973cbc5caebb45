"""Least tardiness by CP-SAT on 8 workers, for a plant with set-ups, tools and crews.

It covers one batch an order and no calendars. Each machine with changeovers has a circuit, and any
other a no-overlap. A plan of the look-ahead rule gives it a horizon and a hint for every variable.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations
from math import gcd

from ortools.sat.python import cp_model

from benchmarks.cpsat import WORKERS, Result
from shopwolf.config.routes import Step
from shopwolf.solver.model import Key, Operation, Order, Problem


def solve(problem: Problem, hint: Sequence[Operation], time_limit: float) -> Result:
    model, solver = _Model(problem, hint), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = WORKERS
    status = solver.solve(model.model)
    if status == cp_model.UNKNOWN:
        return Result(tuple(hint), False)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT calls {problem.shop.name} {solver.status_name(status)}")
    return Result(tuple(task.operation(solver) for task in model.tasks), status == cp_model.OPTIMAL)


class _Task:
    """Its preparation runs from `begin`, and may end before its batch arrives."""

    def __init__(self, model: "_Model", order: Order, step: Step, prepare: int) -> None:
        self.step, self._model = step, model
        self.hint = hint = model.hint[order.id, 1, step.name]
        seconds = model.shop.route_of(order).times(hint.quantity)[step.name]
        self.times = {machine: time // model.unit for machine, time in seconds.items()}
        begin = hint.start if hint.changeover_start is None else hint.changeover_start
        begin, start, end = (model.ticks(at) for at in (begin, hint.start, hint.end))
        self.begin, self.start, self.end = map(model.variable, (begin, start, end))
        self.prepare, prepared = model.variable(prepare), model.variable(begin + prepare)
        self.chosen = {m: model.variable(m == hint.machine, 1) for m in self.times}
        cp = model.model
        cp.add_exactly_one(self.chosen.values())
        cp.add(self.end == self.start + sum(self.times[m] * on for m, on in self.chosen.items()))
        cp.add(self.start >= prepared)
        self.preparing = cp.new_interval_var(self.begin, self.prepare, prepared, "")
        self.length = model.variable(end - begin)
        cp.add(self.length >= min(self.times.values()))
        self.held = cp.new_interval_var(self.begin, self.length, self.end, "")

    def operation(self, solver: cp_model.CpSolver) -> Operation:
        model = self._model
        begin, start, end = (
            model.now + model.unit * solver.value(one) for one in (self.begin, self.start, self.end)
        )
        return self.hint._replace(
            machine=next(machine for machine, on in self.chosen.items() if solver.value(on)),
            start=start,
            end=end,
            changeover_start=begin if solver.value(self.prepare) else None,
        )


class _Model:
    def __init__(self, problem: Problem, hint: Sequence[Operation]) -> None:
        self.model, self.shop, self.now = cp_model.CpModel(), problem.shop, problem.now
        self.hint: dict[Key, Operation] = {op.key: op for op in hint}
        routes = [(order, self.shop.route_of(order)) for order in problem.orders]
        times = [t for o, r in routes for by in r.times(*o.batches).values() for t in by.values()]
        self.unit = gcd(60, *times)
        self._horizon = self.ticks(max(op.end for op in hint)) * 3 // 2
        self.tasks: list[_Task] = []
        prepares, lateness = self._hinted_preparations(problem), []
        for order, route in routes:
            own = [_Task(self, order, s, prepares[order.id, 1, s.name]) for s in route.steps]
            for before, after in pairwise(own):
                self.model.add(after.start >= before.end)
            due = self.ticks(order.due)
            lateness.append(self.variable(max(0, self.ticks(own[-1].hint.end) - due)))
            self.model.add(lateness[-1] >= own[-1].end - due)
            self.tasks += own
        for stage in self.shop.stages:
            tasks = [task for task in self.tasks if task.step.stage == stage]
            self.model.add_cumulative(
                [t.held for t in tasks], [1] * len(tasks), len(stage.machines)
            )
            for machine in stage.machines:
                self._add_machine(machine, [task for task in tasks if machine in task.times])
        for name, resource in self.shop.resources.items():
            uses = [task.held for task in self.tasks if name in task.step.uses]
            uses += [task.preparing for task in self.tasks if name in task.step.setup_uses]
            self.model.add_cumulative(uses, [1] * len(uses), resource.capacity)
        self.model.minimize(sum(lateness))

    def ticks(self, instant: int) -> int:
        return (instant - self.now) // self.unit

    def variable(self, hint: int, high: int | None = None) -> cp_model.IntVar:
        variable = self.model.new_int_var(0, high or self._horizon, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _preparation(self, machine: str, before: Step | None, step: Step) -> int:
        changeover = self.shop.changeover(machine, before and before.family, step.family)
        return (changeover + step.setup) // self.unit

    def _hinted_preparations(self, problem: Problem) -> dict[Key, int]:
        orders, last, found = {o.id: o for o in problem.orders}, defaultdict(lambda: None), {}
        for op in sorted(self.hint.values(), key=lambda op: op.start):
            step = self.shop.route_of(orders[op.order]).by_name[op.step]
            found[op.key] = self._preparation(op.machine, last[op.machine], step)
            last[op.machine] = step
        return found

    def _add_machine(self, machine: str, tasks: list[_Task]) -> None:
        cp, optional = self.model, self.model.new_optional_interval_var
        cp.add_no_overlap(
            [optional(t.begin, t.length, t.end, t.chosen[machine], "") for t in tasks]
        )
        if not any(rule.at == self.shop.stage_of[machine].name for rule in self.shop.changeovers):
            for task in tasks:
                cp.add(task.prepare == task.step.setup // self.unit)
            return
        ran = sorted((t for t in tasks if t.hint.machine == machine), key=lambda t: t.hint.start)
        followed = set(pairwise([None, *ran, None]))
        arcs = [(0, 0, self.variable(not ran, 1))]
        arcs += [(n, n, ~task.chosen[machine]) for n, task in enumerate(tasks, 1)]
        for (i, before), (j, after) in permutations(enumerate([None, *tasks]), 2):
            arcs.append((i, j, arc := self.variable((before, after) in followed, 1)))
            if after:
                prepare = self._preparation(machine, before and before.step, after.step)
                cp.add(after.prepare == prepare).only_enforce_if(arc)
            if before and after:
                cp.add(after.begin >= before.end).only_enforce_if(arc)
        cp.add_circuit(arcs)
