"""The least that makes the plan fit a step's facts, and what that would cost."""

from collections.abc import Sequence
from functools import cached_property

from shopwolf.daemon.facts.applying import Facts
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.state.problems import problem_of, with_plan
from shopwolf.daemon.state.state import State
from shopwolf.solver import shift
from shopwolf.solver.model import Problem
from shopwolf.solver.objectives import finishes, movement


class Repair:
    """The plan with its machines and sequences kept, and pushed on where it must be."""

    def __init__(self, before: State, facts: Facts, events: Sequence[Event]) -> None:
        self._before = before
        self._unrepaired = facts.state
        self._departed = facts.departed
        self._events = events
        self.shop_changed = facts.state.shop is not before.shop

    @cached_property
    def problem(self) -> Problem:
        """The shop as the facts leave it, before the repair."""
        return problem_of(self._unrepaired)

    @cached_property
    def state(self) -> State:
        """The state after the repair."""
        if self._plan_is_untouched():
            return self._unrepaired
        return with_plan(self._unrepaired, shift.repair(self.problem))

    def _plan_is_untouched(self) -> bool:
        """Whether the operations, and all that made them feasible, are as they were."""
        resized = any(event.type == "order.changed" for event in self._events)
        same = self._unrepaired.operations == self._before.operations
        return same and not (resized or self.shop_changed or self.floor_departed)

    @cached_property
    def floor_departed(self) -> bool:
        """Whether the floor is behind it: by a report, a breakdown or a missed start."""
        state = self._unrepaired
        missed = any(op.start < state.time for op in state.planned[:1])
        return self._departed or missed or state.outages != self._before.outages

    @cached_property
    def is_needed(self) -> bool:
        old, new = self._unrepaired.operations, self.state.operations
        return self._departed or (old != new and movement(old, new).moved > 0)

    @property
    def makes_late(self) -> bool:
        """Whether an order that was on time would be late."""
        if not (self.is_needed and self._unrepaired.has_open_work):
            return False
        was, orders = finishes(self._before.operations), self._unrepaired.orders
        return any(
            self.state.lateness(name) and finish <= (orders[name].due or 0)
            for name, finish in was.items()
            if name in orders
        )

    @property
    def drops_work(self) -> bool:
        """Whether planned work has lost its machine."""
        state = self._unrepaired
        at_risk = state.lost or self.shop_changed or self._departed
        if not (at_risk and state.has_open_work):
            return False
        return len(self.state.operations) < len(state.operations)
