"""Order events, applied to the order book. Each is refused before it changes anything."""

from collections.abc import Mapping
from functools import cached_property

from shopwolf.config.shop import Shop
from shopwolf.daemon.facts import disturbance, validation
from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.orders import batches
from shopwolf.daemon.facts.orders.blocking import ahead_of_release
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.documents import Level
from shopwolf.daemon.messages.events import (
    OrderCancelled,
    OrderChanged,
    OrderCompleted,
    OrderExpedited,
    OrderHeld,
    OrderInserted,
    OrderResumed,
)
from shopwolf.daemon.state.state import Disturbance, OrderRecord
from shopwolf.solver.model import Entry


def new_order(event: OrderInserted, shop: Shop, now: int) -> OrderRecord:
    sizes = event.batches or shop.split(event.product, event.quantity)
    step = validation.entry_step(event, shop)
    return OrderRecord(
        id=event.order,
        product=event.product,
        batches=sizes,
        due=event.due_date,
        release=event.release,
        priority=event.priority or 1.0,
        arrival=min(event.time, now),
        status="held" if event.hold else "waiting",
        route=event.route,
        entries=tuple(Entry(number, step) for number in range(1, len(sizes) + 1)) if step else (),
        label=event.label,
        customer=event.customer,
    )


class OrderBook:
    """The orders while events change them. `disturbed` gathers what disturbed which."""

    def __init__(self, copy: WorkingCopy, disturbed: dict[str, Disturbance]) -> None:
        self.copy = copy
        self._state = copy.state
        self._disturbed = disturbed
        self._added_operations = 0

    def insert(self, event: OrderInserted) -> None:
        if (known := self.copy.orders.get(event.order)) is not None:
            raise validation.order_exists(event.order, known.status)
        order = new_order(event, self.copy.shop, self.copy.now)
        self._make_room(order, len(order.batches))
        self._enter(order, [self._as_insertion(order)], event.level)

    def expedite(self, event: OrderExpedited) -> None:
        old, due = self.open_order(event.order), event.due_date
        if old.due is not None and due is not None and due > old.due:
            dates = f"from {self.copy.when(old.due)} to {self.copy.when(due)}"
            self.copy.findings.warn(
                event, f"due: expediting makes order {old.id!r} due later, {dates}"
            )
        if due != old.due or self._state.lateness(old.id):
            order = old._replace(due=due)
            self._enter(order, [self._as_expediting(order)], event.level)
        else:
            self.copy.findings.ignore(event, f"order {old.id!r} already has this due date")

    def change(self, event: OrderChanged) -> None:
        old = self.open_order(event.order)
        order, cuts = self._resized(old, event.quantity or old.quantity)
        order = order._replace(
            due=event.due_date or (None if event.clear_due else old.due),
            release=event.release or old.release,
            priority=event.priority or old.priority,
        )
        if order != old:
            self._replan(old, order, cuts, event.level)
        for batch, lost in cuts.items():
            pieces.cut(self.copy, old.id, batch, lost)
        order = self.copy.orders[old.id]
        self.copy.orders[old.id] = order = order._replace(
            label=event.label or old.label, customer=event.customer or old.customer
        )
        if event.hold and order.status != "held":
            self._hold(order, None)
        if event.resume and order.status == "held":
            self._resume(order)
        if self.copy.orders[old.id] == old:
            self.copy.findings.ignore(event, f"order {old.id!r} already has these values")

    def _replan(
        self, old: OrderRecord, order: OrderRecord, cuts: Mapping[int, int], level: Level | None
    ) -> None:
        for op in self._state.plan.by_order.get(order.id, ()):
            # A later release holds back only the batches that have not started.
            if op.start < (order.release or 0) and self.copy.has_started(op):
                self.copy.excuse(op)
        found = [Disturbance("changed", "general", 0.0)]
        if order.due is not None and (old.due is None or order.due < old.due):
            found.append(self._as_expediting(order))
        if order.quantity > old.quantity:
            found.append(self._as_insertion(order))
        if order.quantity < old.quantity:
            lower = self._as_cancellation(old)
            saved = (pieces.seconds_for(self.copy, old.id, *cut) for cut in cuts.items())
            found.append(lower._replace(work=lower.work + sum(saved)))
        self._enter(order, found, level)
        if (last := len(old.batches)) <= len(order.batches) and order.batches[
            last - 1
        ] > old.batches[-1]:
            self.copy.drop(self.copy.of_batch(order.id, last))
        if order.quantity > old.quantity or ahead_of_release(self._state, order):
            self.copy.unplace(order.id)

    def cancel(self, event: OrderCancelled) -> None:
        order = self.open_order(event.order)
        self._withdraw(order._replace(status="cancelled", reason=None), event.level)

    def hold(self, event: OrderHeld) -> None:
        order = self.open_order(event.order)
        if order.status != "held":
            self._hold(order, event.reason)
        elif event.reason not in (None, order.reason):
            self.copy.orders[order.id] = order._replace(reason=event.reason)
        else:
            self.copy.findings.ignore(event, f"order {order.id!r} is already held")

    def resume(self, event: OrderResumed) -> None:
        if (order := self.open_order(event.order)).status == "held":
            self._resume(order)
        else:
            self.copy.findings.ignore(event, f"order {order.id!r} is not held")

    def complete(self, event: OrderCompleted) -> None:
        """What still runs ends with the order. One that was over keeps its finish."""
        copy = self.copy
        if (order := copy.orders.get(event.order)) is None:
            raise validation.unknown_order(event.order)
        if order.status == "cancelled":
            raise validation.order_closed(order.id, order.status)
        if order.status == "completed":
            copy.findings.ignore(event, f"order {order.id!r} is already completed")
            return
        time = min(event.time, copy.now)
        started = [op for op in copy.of_order(order.id) if copy.has_started(op)]
        running = [op for op in started if not copy.is_done(op)]
        for op in running:
            ended = op._replace(end=max(op.start, time))
            copy.put(ended, copy.mark(op)._replace(begun=True, done=True))
        ends = [copy.operations[op.key].end for op in started]
        if ends and not running and not any(self._state.open_steps(order)):
            time = min(time, max(ends) + copy.route(order.id).last_wait)
        self._withdraw(
            order._replace(status="completed", reason=None, completed=max([time, *ends]))
        )

    def open_order(self, name: str) -> OrderRecord:
        if (order := self.copy.orders.get(name)) is None:
            raise validation.unknown_order(name)
        if order.is_closed:
            raise validation.order_closed(name, order.status)
        if order.status == "placed" and self._state.is_over(name, self.copy.now):
            raise validation.order_closed(name, "finished")
        return order

    def _hold(self, order: OrderRecord, reason: str | None) -> None:
        self._withdraw(order._replace(status="held", reason=reason))

    def _resume(self, order: OrderRecord) -> None:
        order = order._replace(status="waiting", reason=None)
        if any(self._state.open_steps(order)):
            self._enter(order, [self._as_insertion(order)], None)
        else:
            self.copy.orders[order.id] = order._replace(status="placed")

    def _withdraw(self, order: OrderRecord, level: Level | None = None) -> None:
        """Work that was out of the plan already disturbs nothing by leaving it."""
        self._disturbed.pop(order.id, None)
        was = self.copy.orders[order.id].status
        if was == "held" or (order.status != "cancelled" and was != "placed"):
            self.copy.orders[order.id] = order
        else:
            self._enter(order, [self._as_cancellation(order)], level)

    def _enter(self, order: OrderRecord, found: list[Disturbance], level: Level | None) -> None:
        if level is not None:
            found = [one._replace(level=level) for one in found]
        if order.id in self._disturbed:
            found.append(self._disturbed[order.id])
        self.copy.orders[order.id] = order
        if order.status != "held" or found[0].kind == "cancelled":
            self._disturbed[order.id] = disturbance.merged(found)

    def _resized(self, order: OrderRecord, quantity: int) -> tuple[OrderRecord, dict[int, int]]:
        if quantity == order.quantity:
            return order, {}
        if quantity < order.quantity:
            return batches.fewer(self.copy, order, quantity)
        larger = batches.more(self.copy, order, quantity)
        self._make_room(order, len(larger.batches) - len(order.batches))
        return larger, {}

    def _make_room(self, order: OrderRecord, new_batches: int) -> None:
        added = self._added_operations + new_batches * len(self.copy.shop.route_of(order).steps)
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
