"""The floor as events correct it: a working copy of the plan, and of what is known of it."""

from dataclasses import replace

from shopwolf.daemon.state.state import Mark, State, in_order
from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.model import Key, Operation


class Floor:
    """`moved` names the operations whose times or machine differ from the plan's."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.shop = state.shop
        self.now = state.time
        self.planned = {operation.key: operation for operation in state.operations}
        self.operations = dict(self.planned)
        self.marks = dict(state.marks)
        self.outages = dict(state.outages)
        self.moved: set[Key] = set()
        self.reported: set[Key] = set()

    def close(self) -> State:
        operations = in_order(self.operations.values()) if self.moved else self.state.operations
        return replace(self.state, operations=operations, marks=self.marks, outages=self.outages)

    def mark(self, operation: Operation) -> Mark:
        return self.marks.get(operation.key, Mark())

    def put(self, operation: Operation, mark: Mark | None = None) -> None:
        if operation != self.operations.get(operation.key):
            self.operations[operation.key] = operation
            self.moved.add(operation.key)
        if mark is not None:
            self.marks[operation.key] = mark

    def has_started(self, operation: Operation) -> bool:
        presumed = self.shop.policy.progress == "clock" and operation.start < self.now
        return presumed or self.mark(operation).begun

    def clock(self, machine: str, since: int) -> WorkingTime:
        calendar = self.shop.calendar_of(machine)
        return WorkingTime(calendar, self.shop.zone, since, self.outages.get(machine, ()))

    def is_lost(self, machine: str) -> bool:
        return any(outage.end is None for outage in self.outages.get(machine, ()))

    def route(self, order: str, batch: int) -> list[Operation]:
        """A batch's operations in flow order."""
        keys = ((order, batch, stage.name) for stage in self.shop.stages)
        return [self.operations[key] for key in keys if key in self.operations]


def retimed(operation: Operation, start: int, end: int, machine: str | None = None) -> Operation:
    """The operation at other times. Its changeover is known only if it began as planned."""
    machine = machine or operation.machine
    as_planned = start == operation.start and machine == operation.machine
    changeover_start = operation.changeover_start if as_planned else None
    return operation._replace(
        machine=machine, start=start, end=end, changeover_start=changeover_start
    )
