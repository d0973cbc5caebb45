"""The least that makes the plan fit a step's facts, and what that would cost."""

from collections.abc import Iterator
from functools import cached_property

from shopwolf.config.times import MINUTE
from shopwolf.daemon.facts.applying import Facts
from shopwolf.daemon.messages.documents import Mode
from shopwolf.daemon.state.problems import problem_of, with_plan
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver import shift
from shopwolf.solver.model import Key, Operation, Problem
from shopwolf.solver.objectives import movement

_LEAST_GAIN = MINUTE


class Repair:
    """The plan with its machines and sequences kept, and pushed on where it must be.

    Where only reports move work on, an early finish also brings starts forward. Otherwise every
    overrun would add to the plan, and no gain would ever offset one.
    """

    def __init__(self, before: State, facts: Facts) -> None:
        self._before = before
        self._unrepaired = facts.state
        self._departed = facts.departed
        self.shop_changed = facts.state.shop is not before.shop

    @cached_property
    def problem(self) -> Problem:
        """The shop as the facts leave it, before the repair."""
        return problem_of(self._unrepaired)

    @cached_property
    def state(self) -> State:
        """The state after the repair."""
        if self.is_untouched:
            return self._unrepaired
        if self.pulls_forward:
            return self.shifted_left
        return with_plan(self._unrepaired, shift.repair(self.problem))

    @cached_property
    def shifted_left(self) -> State:
        """The state with everything as early as its sequence allows."""
        return with_plan(self._unrepaired, shift.left_shift(self.problem))

    @cached_property
    def departures(self) -> list[tuple[Operation, Operation]]:
        """Started operations that differ from the plan: as they were planned, and as they are."""
        if not self._departed:
            return []
        planned = self._before.plan.by_key
        pairs = ((planned.get(op.key, op), op) for op in self._unrepaired.started)
        return [(was, op) for was, op in pairs if was is not op and was != op]

    @cached_property
    def time_gained(self) -> bool:
        """Whether started work ends sooner than planned, or has left its machine to others."""
        now = self._unrepaired.time
        return any(
            was.end - op.end >= _LEAST_GAIN or (was.machine != op.machine and was.end > now)
            for was, op in self.departures
        )

    @property
    def pulls_forward(self) -> bool:
        policy = self._unrepaired.shop.policy
        return policy.name == "guarded" and policy.progress == "reported" and self.time_gained

    @cached_property
    def brings_forward(self) -> bool:
        """Whether any planned start does come forward."""
        if not self.pulls_forward:
            return False
        planned = self._unrepaired.plan.by_key
        return any(op.start < planned[op.key].start for op in self.state.planned)

    @property
    def mode(self) -> Mode:
        if self.brings_forward:
            return "left_shift"
        return "repair" if self.is_needed else "none"

    @cached_property
    def terms_changed(self) -> bool:
        """Whether the machines' hours differ, or what holds work in its place."""
        old, new = self._before, self._unrepaired
        freed = any(new.pins.get(key) != old.pins.get(key) for key in self._open_pins())
        return freed or old.outages != new.outages or old.overtime != new.overtime

    def _open_pins(self) -> Iterator[Key]:
        """A pin that goes because its operation has started is no news."""
        state = self._unrepaired
        for key in {**self._before.pins, **state.pins}:
            op = state.plan.by_key.get(key)
            if op is None or not state.has_started(op, state.time):
                yield key

    @cached_property
    def is_untouched(self) -> bool:
        """Whether the operations, and all that made them feasible, are as they were."""
        old, new = self._before, self._unrepaired
        if self.shop_changed or self.floor_departed or self.terms_changed:
            return False
        changed = () if old.orders is new.orders else old.orders.items()
        return new.operations == old.operations and all(
            (order := new.orders.get(name, was)) is was or _work(order) == _work(was)
            for name, was in changed
        )

    @cached_property
    def stranded(self) -> list[str]:
        """The machines that are down until further notice, and still have work planned."""
        state = self._unrepaired
        queues = ((name, state.plan.by_machine.get(name)) for name in sorted(state.lost))
        return [name for name, ops in queues if ops and not state.has_started(ops[-1], state.time)]

    @cached_property
    def floor_departed(self) -> bool:
        """Whether the floor is behind it: by a report, a breakdown or a missed start."""
        state = self._unrepaired
        missed = any(op.start < state.time for op in state.planned[:1])
        broke = state.outages != self._before.outages or bool(self.stranded)
        return self._departed or missed or broke

    @cached_property
    def is_needed(self) -> bool:
        old, new = self._unrepaired.operations, self.state.operations
        return self._departed or (old is not new and movement(old, new).moved > 0)

    @cached_property
    def made_late(self) -> list[str]:
        """The orders that were on time, and would be late."""
        if not (self.is_needed and self._unrepaired.has_open_work):
            return []
        before, state = self._before, self.state
        return [
            name
            for name, order in state.orders.items()
            if state.lateness(name)
            and (end := before.plan.ends.get(name)) is not None
            and end + state.route(name).last_wait <= (order.due or 0)
        ]

    @property
    def drops_work(self) -> bool:
        """Whether planned work has lost its machine."""
        state = self._unrepaired
        if state.next_loss not in (None, self._before.next_loss) and self.is_needed:
            return True
        at_risk = state.lost or self.shop_changed or self._departed
        if not (at_risk and state.has_open_work):
            return False
        return len(self.state.operations) < len(state.operations)


def _work(order: OrderRecord) -> tuple[object, ...]:
    return order.batches, order.entries, order.release
