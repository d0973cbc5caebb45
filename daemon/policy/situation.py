"""The questions that the transition table asks. Each is worked out only if it is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shopwolf.daemon.facts import disturbance
from shopwolf.daemon.facts.applying import Facts
from shopwolf.daemon.messages.documents import Term
from shopwolf.daemon.messages.events import Event, OrderEvent, OrderInserted
from shopwolf.daemon.policy import due_date_guard, priority_guard
from shopwolf.daemon.policy.repair import Repair
from shopwolf.daemon.state import cycles
from shopwolf.daemon.state.state import State


@dataclass(frozen=True)
class Situation:
    """One step between its events and its decision.

    events:   those that were applied.
    drafting: whether a planner is looking on, who wants a date for each order named.
    """

    before: State
    facts: Facts
    events: Sequence[Event]
    drafting: bool = False

    @property
    def state(self) -> State:
        return self.facts.state

    @property
    def policy(self) -> str:
        return self.state.shop.policy.name

    @cached_property
    def requested(self) -> bool:
        return any(event.type == "plan.requested" for event in self.events)

    @cached_property
    def has_order_events(self) -> bool:
        return any(isinstance(event, OrderEvent) for event in self.events)

    @cached_property
    def named(self) -> set[str]:
        """The orders that the events name. The plan shows them once more, even if they are over."""
        return {event.order for event in self.events if hasattr(event, "order")}

    @cached_property
    def repair(self) -> Repair:
        return Repair(self.before, self.facts)

    @property
    def shop_changed(self) -> bool:
        return self.repair.shop_changed

    @property
    def floor_departed(self) -> bool:
        return self.repair.floor_departed

    @property
    def start(self) -> State:
        """Where a search starts from, and what it counts moves against."""
        return self.repair.state if self.repair.brings_forward else self.state

    @property
    def time_gained(self) -> bool:
        return self.repair.time_gained

    @property
    def drift(self) -> int:
        """Seconds that the floor has gained or lost in this step."""
        return sum(abs(op.end - was.end) for was, op in self.repair.departures)

    # The cycle

    @cached_property
    def ending(self) -> cycles.Ending | None:
        """Why the cycle is over, if it is. Work that is about to be placed again keeps it going."""
        end, why = cycles.ending(self.state)
        if end > self.state.time:
            return None
        paused = why == "out_of_work" and self.seconds_left is not None and not self.was_idle
        return None if paused and self.cannot_wait else why

    @cached_property
    def was_idle(self) -> bool:
        return not cycles.has_work(self.before, self.state.time)

    @cached_property
    def has_work(self) -> bool:
        return cycles.has_work(self.state, self.state.time)

    @property
    def needs_a_cycle(self) -> bool:
        return self.ending is not None and self.was_idle and bool(self.state.waiting)

    def cycle_ends_by(self, ending: cycles.Ending) -> bool:
        return self.ending == ending and self.has_work and not self.was_idle

    # The machines

    @property
    def newly_blocked(self) -> list[str]:
        was = {name for name, order in self.before.orders.items() if order.status == "blocked"}
        orders = self.state.orders.values()
        return [order.id for order in orders if order.status == "blocked" and order.id not in was]

    @property
    def newly_lost(self) -> list[str]:
        return sorted(self.state.lost.keys() - self.before.lost.keys())

    @property
    def blocking_frees_time(self) -> bool:
        """Whether a breakdown has taken whole orders off the other machines."""
        return bool(self.newly_lost and self.newly_blocked) and self.state.has_open_work

    # The orders

    @cached_property
    def cannot_wait(self) -> bool:
        """Only an order that has never had a place, and that nothing ties down, may wait."""
        return any(not self._may_wait(order.id) for order in self.state.waiting)

    def _may_wait(self, name: str) -> bool:
        if self.state.by_order[name] or (self.drafting and name in self.named):
            return False
        if any(key[0] == name for key in self.state.pins):
            return False
        if (earlier := self.before.orders.get(name)) is None:
            return name in self._inserted or self.facts.restored
        return earlier.status == "waiting" or self.facts.restored

    @cached_property
    def _inserted(self) -> set[str]:
        return {event.order for event in self.events if isinstance(event, OrderInserted)}

    @property
    def returns_to_earlier_plan(self) -> bool:
        """Whether a retraction has brought back a plan that needs no more than a repair."""
        return self.facts.restored and not (self.cannot_wait or self.repair.drops_work)

    @property
    def disturbed(self) -> bool:
        machines = self.state.has_open_work and self.state.outages != self.before.outages
        return bool(self.facts.disturbed or machines or (self.events and self.repair.is_needed))

    @cached_property
    def seconds_left(self) -> float | None:
        cycle = self.state.cycle
        if cycle is None or cycle.end <= self.state.time:
            return None
        return disturbance.ShopHours(self.state).left_until(cycle.end)

    @cached_property
    def terms(self) -> list[Term]:
        if not self.facts.disturbed or self.seconds_left is None:
            return []
        return disturbance.terms(self.state, self.state.pending)

    @cached_property
    def s(self) -> float | None:
        return disturbance.degree(self.terms, self.seconds_left or 0) if self.terms else None

    @property
    def above_threshold(self) -> bool:
        return self.s is not None and self.s > self.state.shop.policy.threshold

    @cached_property
    def to_place(self) -> list[str]:
        """The disturbed and waiting orders, which a partial plan places."""
        pending = self.state.pending
        return [
            name
            for name, order in self.state.orders.items()
            if order.status == "waiting"
            or (order.status == "placed" and name in pending and pending[name].kind != "cancelled")
        ]

    @property
    def cancellations_decide(self) -> bool:
        """Whether S is above the threshold through cancellations, with no other order in need."""
        if not self.above_threshold or self.cannot_wait or self.endangered:
            return False
        if not self.to_place:
            return True
        pending = self.state.pending
        shares = [term for term in self.terms if pending[term["order"]].kind == "cancelled"]
        alone = disturbance.degree(shares, self.seconds_left or 0)
        only = all(one.kind == "cancelled" for one in self.facts.disturbed.values())
        return only and alone > self.state.shop.policy.threshold

    @cached_property
    def outranking(self) -> list[str]:
        if self.policy != "guarded" or not self.has_order_events:
            return []
        return priority_guard.outranking(self.before, self.state, self.named)

    @cached_property
    def endangered(self) -> list[str]:
        """Under `guarded`, the orders that doing nothing would make late."""
        if self.policy != "guarded" or not self.to_place:
            return []
        return due_date_guard.endangered(self.repair.state)
