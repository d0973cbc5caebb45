"""What the work that cannot move leaves behind on the machines and resources."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from shopwolf.solver.availability import Clocks
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.remaining import running_holds


class Given:
    """Of started and held work: each order's last end, and what each machine ran last."""

    def __init__(self, problem: Problem, held: Sequence[Operation], clocks: Clocks) -> None:
        self._problem = problem
        self.ends: dict[str, int] = {}
        self.families, self.last_steps = dict(problem.families), dict(problem.last_steps)
        self._busy: dict[str, int] = {}
        self._taken: dict[str, list[int]] = defaultdict(list)
        shop, orders = problem.shop, {order.id: order for order in problem.orders}
        for op in (*problem.started, *held):
            self.ends[op.order] = max(op.end, self.ends.get(op.order, 0))
            self._busy[op.machine] = max(op.end, self._busy.get(op.machine, 0))
        for resource, until in running_holds(problem):
            self._taken[resource].append(until)
        for op in sorted(held, key=lambda op: op.start):
            step = shop.route_of(orders[op.order]).by_name[op.step]
            for resource in step.uses:
                self._taken[resource].append(op.end)
            if op.changeover_start is not None and step.setup_uses:
                work = shop.changeover(op.machine, self.families.get(op.machine), step.family)
                work += step.setup * (self.last_steps.get(op.machine) != (op.order, op.step))
                clock = clocks.of(op.machine, step.uses + step.setup_uses)
                for resource in set(step.setup_uses) - set(step.uses):
                    self._taken[resource].append(clock.advance(op.changeover_start, work))
            self.families[op.machine], self.last_steps[op.machine] = (
                step.family,
                (op.order, op.step),
            )

    def capacity(self, resource: str) -> int:
        return self._problem.shop.resources[resource].capacity

    def free_from(self, machines: Iterable[str], resources: Iterable[str]) -> list[int]:
        """For each machine, then for each unit of each resource."""
        now = self._problem.now
        free = [self._busy.get(machine, now) for machine in machines]
        for resource in resources:
            units = self.capacity(resource)
            free += sorted([now] * units + self._taken[resource])[-units:]
        return [max(now, instant) for instant in free]
