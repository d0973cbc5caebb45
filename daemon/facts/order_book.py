"""Order events, applied to the order book. Each is refused before it changes anything."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from shopwolf.daemon.facts import batches, disturbance, validation
from shopwolf.daemon.facts.blocking import ahead_of_release
from shopwolf.daemon.messages.documents import Level
from shopwolf.daemon.messages.events import (
    OrderCancelled,
    OrderChanged,
    OrderExpedited,
    OrderInserted,
)
from shopwolf.daemon.state.state import Disturbance, Mark, OrderRecord, State


class OrderBook:
    """The orders while events change them, and what disturbed which. The plan is left alone."""

    def __init__(self, state: State, disturbed: Mapping[str, Disturbance] | None = None) -> None:
        self._state = state
        self._orders = dict(state.orders)
        self._marks = dict(state.marks)
        self._added_operations = 0
        self.disturbed = dict(disturbed or {})

    def close(self) -> State:
        if self._orders == self._state.orders:
            return self._state
        return replace(self._state, orders=self._orders, marks=self._marks)

    def insert(self, event: OrderInserted) -> None:
        state, shop = self._state, self._state.shop
        if event.order in self._orders:
            raise validation.order_exists(event.order)
        self._make_room(event.product, validation.batch_count(event, shop))
        order = OrderRecord(
            id=event.order,
            product=event.product,
            batches=event.batches or shop.split(event.product, event.quantity),
            due=event.due_date,
            release=event.release,
            priority=event.priority or 1.0,
            arrival=min(event.time, state.time),
        )
        self._enter(order, [self._as_insertion(order)], event.level)

    def expedite(self, event: OrderExpedited) -> None:
        old = self._open_order(event.order)
        if event.due_date != old.due or self._state.lateness(old.id):
            order = old._replace(due=event.due_date)
            self._enter(order, [self._as_expediting(order)], event.level)

    def change(self, event: OrderChanged) -> None:
        old = self._open_order(event.order)
        order = old._replace(
            due=event.due_date or (None if event.clear_due else old.due),
            release=event.release or old.release,
            priority=event.priority or old.priority,
            batches=self._resized(old, event.quantity or old.quantity),
        )
        if order == old:
            return
        self._excuse_started_work(order)
        found = [Disturbance("changed", "general", 0.0)]
        if order.due is not None and (old.due is None or order.due < old.due):
            found.append(self._as_expediting(order))
        if order.quantity > old.quantity:
            found.append(self._as_insertion(order))
        if order.quantity < old.quantity:
            found.append(self._as_cancellation(old))
        unfit = order.quantity > old.quantity or ahead_of_release(self._state, order)
        if unfit and order.status == "placed":
            order = order._replace(status="waiting")
        self._enter(order, found, event.level)

    def cancel(self, event: OrderCancelled) -> None:
        order = self._open_order(event.order)
        self.disturbed.pop(order.id, None)
        self._enter(order._replace(status="cancelled"), [self._as_cancellation(order)], event.level)

    def _enter(self, order: OrderRecord, found: list[Disturbance], level: Level | None) -> None:
        if level is not None:
            found = [one._replace(level=level) for one in found]
        if order.id in self.disturbed:
            found.append(self.disturbed[order.id])
        self._orders[order.id] = order
        self.disturbed[order.id] = disturbance.merged(found)

    def _excuse_started_work(self, order: OrderRecord) -> None:
        """A later release holds back only the batches that have not started."""
        state = self._state
        for op in state.by_order[order.id]:
            if op.start < (order.release or 0) and state.has_started(op, state.time):
                self._marks.setdefault(op.key, Mark())

    def _open_order(self, name: str) -> OrderRecord:
        if (order := self._orders.get(name)) is None:
            raise validation.unknown_order(name)
        if order.status == "cancelled":
            raise validation.order_closed(name, "cancelled")
        if self._state.order_state(name, self._state.time) == "finished":
            raise validation.order_closed(name, "finished")
        return order

    def _resized(self, order: OrderRecord, quantity: int) -> tuple[int, ...]:
        state, shop = self._state, self._state.shop
        operations = state.by_order[order.id]
        started = {op.batch for op in operations if state.has_started(op, state.time)}
        if quantity <= order.quantity:
            return batches.fewer(order, quantity, started)
        needed = validation.batches_for(shop, order.product, quantity)
        validation.check_size(shop, order.product, quantity, needed)
        frozen = {op.batch for op in operations if op.start < state.time + shop.policy.freeze}
        sizes = batches.more(order, quantity, started | frozen, shop)
        validation.check_size(shop, order.product, quantity, len(sizes))
        self._make_room(order.product, len(sizes) - len(order.batches))
        return sizes

    def _make_room(self, product: str, new_batches: int) -> None:
        added = self._added_operations + new_batches * len(self._state.shop.routes[product].steps)
        validation.check_room(self._state.open_operations + added)
        self._added_operations = added

    @cached_property
    def _hours(self) -> disturbance.ShopHours:
        return disturbance.ShopHours(self._state)

    def _as_insertion(self, order: OrderRecord) -> Disturbance:
        work = disturbance.open_work(self._state, order)
        level = disturbance.insertion_level(self._state, self._hours, order.due, work)
        return Disturbance("inserted", level, work)

    def _as_expediting(self, order: OrderRecord) -> Disturbance:
        """An order that is not placed has no plan to miss its date, so it is judged as new."""
        judged = self._as_insertion(order)._replace(kind="expedited")
        if order.due is None or self._state.orders[order.id].status != "placed":
            return judged
        return judged._replace(level=disturbance.expediting_level(self._state, order.id, order.due))

    def _as_cancellation(self, order: OrderRecord) -> Disturbance:
        level = disturbance.cancellation_level(self._state, order.id)
        return Disturbance("cancelled", level, disturbance.open_work(self._state, order))
