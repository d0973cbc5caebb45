"""The least that makes the plan fit a step's facts, and what that would cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from shopwolf.config.times import MINUTE
from shopwolf.daemon.facts.applying import Facts
from shopwolf.daemon.messages.documents import Mode
from shopwolf.daemon.policy import pinning, placing
from shopwolf.daemon.policy.window import Retimed, retimed_nearby
from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.solver_input import problem_of, with_plan
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver import retiming
from shopwolf.solver.model import Key, Operation, Problem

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
        # An earlier plan that has come back knows nothing of the time gained since.
        self._is_dated = facts.restored and not facts.as_it_was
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
        if self._nearby:
            return self._nearby.state
        if self.pulls_forward:
            return self.shifted_left
        repaired = with_plan(self._unrepaired, retiming.repair(self.problem))
        if pinning.has_moved_work(self._before, self._unrepaired):
            return pinning.least_late(self.problem, repaired)
        return repaired

    @cached_property
    def _nearby(self) -> Retimed | None:
        """A window will do only if nothing but the floor's pace has changed."""
        state = self._unrepaired
        if self.shop_changed or self.terms_changed or not self._same_work or self.stranded:
            return None
        if state.shop.policy.finish_ahead is not None and self.pulls_forward:
            return None
        return retimed_nearby(self._before, state, self.pulls_forward)

    @property
    def passed(self) -> placing.Passed:
        return () if self.shop_changed or self.terms_changed else self._before.operations

    def check(self, state: State) -> None:
        """Raise unless a state that this repair gave passes the checker, where it is new."""
        if self.is_untouched and state.operations is self._unrepaired.operations:
            return None
        if (nearby := self._nearby) and state.operations is nearby.state.operations:
            return placing.check(nearby.problem, nearby.operations, whole=nearby.whole)
        placed = tuple(o for o in self.problem.orders if state.orders[o.id].status == "placed")
        return placing.check(
            replace(self.problem, orders=placed), state.operations, passed=self.passed
        )

    @cached_property
    def shifted_left(self) -> State:
        """The state with everything as early as its sequence allows."""
        return with_plan(self._unrepaired, retiming.left_shift(self.problem))

    @cached_property
    def departures(self) -> list[tuple[Operation, Operation]]:
        """Started operations that differ from the plan: as they were planned, and as they are."""
        if not self._departed:
            return []
        state, planned = self._unrepaired, self._before.plan.by_key
        return [
            (planned[op.key], op)
            for op in differences(self._before.plan, state.plan)[1]
            if op.key in planned and state.has_started(op, state.time)
        ]

    @cached_property
    def _moved(self) -> list[tuple[Operation, Operation]]:
        """The operations that the repair retimes: before it, and after."""
        planned = self._unrepaired.plan
        changed = differences(planned, self.state.plan)[1]
        return [(planned.by_key[op.key], op) for op in changed if op.key in planned.by_key]

    @cached_property
    def time_gained(self) -> bool:
        """Whether started work ends sooner than planned, or has left its machine to others."""
        now = self._unrepaired.time
        return any(
            was.end - op.end >= _LEAST_GAIN or (was.machine != op.machine and was.end > now)
            for was, op in self.departures
        )

    @cached_property
    def _is_redated(self) -> bool:
        """Whether work that is planned just in time has another due date to go by."""
        old, new = self._before, self._unrepaired
        return new.shop.policy.finish_ahead is not None and any(
            old.orders.get(name, order).due != order.due and order.status == "placed"
            for name, order in new.orders.items()
        )

    @property
    def pulls_forward(self) -> bool:
        policy = self._unrepaired.shop.policy
        if self._is_redated:
            return True
        follows_gains = policy.name == "guarded" and policy.progress == "reported"
        return follows_gains and (self._is_dated or self.time_gained)

    @cached_property
    def brings_forward(self) -> bool:
        """Whether any planned start does come forward."""
        return self.pulls_forward and any(op.start < was.start for was, op in self._moved)

    @property
    def mode(self) -> Mode:
        if self.brings_forward:
            return "left_shift"
        return "repair" if self.is_needed else "none"

    @cached_property
    def terms_changed(self) -> bool:
        """Whether the machines' hours differ, or what holds work in its place."""
        return self._hours_changed or any(self._changed_pins())

    @property
    def only_pins_in_place(self) -> bool:
        """Whether those terms differ by no more than new pins on work where it stands."""
        freed = any(key in self._before.pins for key in self._changed_pins())
        return not (self._hours_changed or freed or self._departed)

    @property
    def _hours_changed(self) -> bool:
        old, new = self._before, self._unrepaired
        return old.outages != new.outages or old.overtime != new.overtime

    def _changed_pins(self) -> Iterator[Key]:
        """A pin that goes because its operation has started is no news."""
        old, state = self._before.pins, self._unrepaired
        for key in {**old, **state.pins}:
            op = state.plan.by_key.get(key)
            is_open = op is None or not state.has_started(op, state.time)
            if is_open and old.get(key) != state.pins.get(key):
                yield key

    @cached_property
    def is_untouched(self) -> bool:
        """Whether the operations, and all that made them feasible, are as they were."""
        old, new = self._before, self._unrepaired
        if self.shop_changed or self.floor_departed or self.terms_changed or self._is_redated:
            return False
        return self._same_work and (new.operations is old.operations or new.plan == old.plan)

    @cached_property
    def _same_work(self) -> bool:
        old, new = self._before.orders, self._unrepaired.orders
        return old is new or all(
            (order := new.get(name, was)) is was or _work(order) == _work(was)
            for name, was in old.items()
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
        return self._departed or any(op.start != was.start for was, op in self._moved)

    @cached_property
    def made_late(self) -> list[str]:
        """The orders that were on time, and would be late."""
        if not (self.is_needed and self._unrepaired.has_open_work):
            return []
        before, state = self._before, self.state
        return [
            name
            for name in state.late
            if (end := before.plan.ends.get(name)) is not None
            and end + state.route(name).last_wait <= (state.orders[name].due or 0)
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
    return order.batches, order.entries, order.release, order.status
