"""Plans made without a search: the current one retimed, or filled up by due date.

Retiming keeps machines and sequences. It leaves out a planned operation that is no longer open or
whose machine can no longer take it, and any that follows a missing one in its batch; `fallback`
places those again. Each function returns the whole plan, started operations included.
"""

from operator import attrgetter

from shopwolf.solver.availability import FOREVER, clocks_of, lost_machines
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.remaining import OpenBatch, busy_until, open_batches


def left_shift(problem: Problem) -> tuple[Operation, ...]:
    """Everything outside the freeze window as early as it can go.

    Nothing gets later, unless the plan had become infeasible and needs it.
    """
    planner = _Planner(problem)
    planner.retime(not_earlier_before=problem.now + problem.shop.policy.freeze)
    return tuple(planner.plan)


def repair(problem: Problem) -> tuple[Operation, ...]:
    """Push on what must be pushed on, by as little as will do. Nothing gets earlier."""
    planner = _Planner(problem)
    planner.retime(not_earlier_before=FOREVER)
    return tuple(planner.plan)


def fallback(problem: Problem) -> tuple[Operation, ...]:
    """The repaired plan, and behind it all unplaced work by due date. Always feasible."""
    planner = _Planner(problem)
    planner.retime(not_earlier_before=FOREVER)
    for placing in sorted(planner.batches.values(), key=_urgency):
        while placing.stages:
            planner.append(placing)
    return tuple(planner.plan)


def held(problem: Problem) -> tuple[Operation, ...]:
    """The operations of a feasible `planned` that a search must leave where they are.

    Those inside the freeze window or with their changeover begun, and all that precedes them in
    their batches and on their machines.
    """
    now, thaw = problem.now, problem.now + problem.shop.policy.freeze
    machines: set[str] = set()
    batches: set[tuple[str, int]] = set()
    kept = []
    for op in reversed(_in_flow_order(problem)):
        begun = op.changeover_start is not None and op.changeover_start < now
        if begun or op.start < thaw or op.machine in machines or op[:2] in batches:
            machines.add(op.machine)
            batches.add(op[:2])
            kept.append(op)
    return tuple(reversed(kept))


def _in_flow_order(problem: Problem) -> list[Operation]:
    """Stage by stage, so that each comes after all it waits for even if the times are stale."""
    by_stage: dict[str, list[Operation]] = {stage.name: [] for stage in problem.shop.stages}
    for op in sorted(problem.planned, key=attrgetter("start")):
        if op.stage in by_stage:
            by_stage[op.stage].append(op)
    return [op for operations in by_stage.values() for op in operations]


class _Placing:
    """A batch while it is being placed: the stages to come, last first, and its next arrival."""

    __slots__ = ("arrival", "batch", "stages")

    def __init__(self, batch: OpenBatch) -> None:
        self.batch = batch
        self.stages = list(reversed(batch.times))
        self.arrival = batch.arrival


def _urgency(placing: _Placing) -> tuple[int, float, int]:
    order = placing.batch.order
    return FOREVER if order.due is None else order.due, -order.priority, order.release


class _Planner:
    """Puts operations on the machines, each behind the last."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plan = list(problem.started)
        self.batches = {(b.order.id, b.number): _Placing(b) for b in open_batches(problem)}
        self._clocks = clocks_of(problem)
        self._free = busy_until(problem)
        self._families = dict(problem.families)
        self._changeover = problem.shop.changeover
        self._lost = lost_machines(problem)
        self._transport = {stage.name: stage.transport for stage in problem.shop.stages}

    def retime(self, not_earlier_before: int) -> None:
        for planned in _in_flow_order(self.problem):
            op, placing = planned, self.batches.get(planned[:2])
            if placing is None or not placing.stages or placing.stages[-1] != op.stage:
                continue
            if op.machine in placing.batch.times[op.stage] and op.machine not in self._lost:
                not_before = op.start if op.start < not_earlier_before else 0
                if not (not_before and self._stands(placing, op)):
                    op = self._fit(placing, op.machine, not_before, op.changeover_start)
                self._put(placing, op)

    def _stands(self, placing: _Placing, op: Operation) -> bool:
        """A quick answer for most of a plan: it needs no changeover and still fits where it is."""
        batch, machine, start = placing.batch, op.machine, op.start
        clock = self._clocks[machine]
        return (
            op.changeover_start is None
            and placing.arrival <= start >= self._free[machine]
            and op.quantity == batch.pieces
            and not self._changeover(machine, self._families.get(machine), batch.steps[0].family)
            and clock.next_open(start) == start
            and clock.advance(start, batch.times[op.stage][machine]) == op.end
        )

    def append(self, placing: _Placing) -> None:
        """Put the batch's next operation where it ends first."""
        eligible = placing.batch.times[placing.stages[-1]]
        fits = [self._fit(placing, machine) for machine in eligible if machine not in self._lost]
        self._put(placing, min(fits, key=attrgetter("end")))

    def _fit(
        self, placing: _Placing, machine: str, not_before: int = 0, begun: int | None = None
    ) -> Operation:
        """The earliest such operation; a changeover from `begun` goes on if it is under way."""
        batch, stage, now = placing.batch, placing.stages[-1], self.problem.now
        clock, free = self._clocks[machine], self._free[machine]
        changeover = self._changeover(machine, self._families.get(machine), batch.steps[0].family)
        if not changeover or begun is None or not free <= begun < now:
            begun = None
        ready = clock.advance(max(free, now) if begun is None else begun, changeover)
        start = clock.next_open(max(ready, placing.arrival, not_before))
        if changeover and begun is None:
            begun = clock.retreat(start, changeover)
        end = clock.advance(start, batch.times[stage][machine])
        return Operation(
            batch.order.id, batch.number, batch.pieces, stage, machine, start, end, begun, stage
        )

    def _put(self, placing: _Placing, op: Operation) -> None:
        self.plan.append(op)
        self._free[op.machine] = op.end
        self._families[op.machine] = placing.batch.steps[0].family
        placing.stages.pop()
        if placing.stages:
            placing.arrival = op.end + self._transport[placing.stages[-1]]
