"""Drives the core as the engine does, in hours after MONDAY, and checks each step's invariants."""

import json
from dataclasses import replace

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.config.times import HOUR, format_time
from shopwolf.daemon.admission import intake
from shopwolf.daemon.admission.ledger import MemoryLedger
from shopwolf.daemon.decide import change_shop, decide, next_wake
from shopwolf.daemon.explain.views import plan_document
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import initial
from shopwolf.solver import modes, retiming
from shopwolf.solver.model import Budget, Solution
from shopwolf.solver.objectives import measure
from tests.support.shops import MONDAY, at, make_shop


def search(problem, seed):
    return modes.complete(problem, Budget(effort=600), seed)


def by_due_date(problem, seed):
    """A search whose plans can be worked out by hand."""
    operations = retiming.fallback(replace(problem, planned=retiming.held(problem)))
    return Solution(operations, measure(problem, operations))


def hours(instant):
    return (instant - MONDAY) / HOUR


def when(hour):
    return format_time(at(hour), make_shop({"s": ["m"]}, {}).zone)


def insert(order, product, quantity=1, **more):
    return {
        "type": "order.inserted",
        "order": order,
        "product": product,
        "quantity": quantity,
    } | more


def expedite(order, due, **more):
    return {"type": "order.expedited", "order": order, "due": when(due)} | more


def change(order, **more):
    return {"type": "order.changed", "order": order} | more


def cancel(order, **more):
    return {"type": "order.cancelled", "order": order} | more


def started(order, stage, batch=1, **more):
    return {"type": "operation.started", "order": order, "batch": batch, "stage": stage} | more


def finished(order, stage, batch=1, **more):
    return {"type": "operation.finished", "order": order, "batch": batch, "stage": stage} | more


def progressed(order, stage, done, batch=1, **more):
    return finished(order, stage, batch, done=done, **more) | {"type": "operation.progressed"}


def rework(order, stage, pieces, batch=1, **more):
    return finished(order, stage, batch, pieces=pieces, **more) | {"type": "order.reworked"}


def on_order(verb, order, **more):
    return {"type": f"order.{verb}", "order": order} | more


def opened(since, until, **more):
    return {"type": "machine.opened", "from": when(since), "until": when(until)} | more


def retract(target, **more):
    return {"type": "event.retracted", "target": target} | more


def down(machine, until=None, **more):
    return {"type": "machine.down", "machine": machine, "until": until and when(until)} | more


def up(machine, **more):
    return {"type": "machine.up", "machine": machine} | more


class Driver:
    def __init__(self, shop, search=search):
        self.state = initial(shop)
        self.ledger = MemoryLedger()
        self.search = search
        self.receipts, self.decisions, self.plans, self.failures = [], [], [], []

    def send(self, hour, *messages, default_type=None):
        """Handle the messages as one disturbance, after all that is due before. The decision."""
        self.run_until(hour - 1 / HOUR)
        return self.decide(hour, self.admit(hour, *messages, default_type=default_type))

    def admit(self, hour, *messages, default_type=None):
        accepted = []
        for item in read_events(list(messages), self.state.shop, at(hour), default_type):
            event = intake.resolve(item, self.ledger, self.state)
            self.receipts.append(intake.admit(event, self.ledger, self.state, at(hour)))
            if self.receipts[-1]["status"] == "accepted":
                accepted.append(event)
        return accepted

    def decide(self, hour, events):
        past = intake.past(events, self.ledger, self.state)
        return self._take(decide(self.state, events, at(hour), self.search, past))

    def change_shop(self, hour, shop):
        self.run_until(hour)
        return self._take(change_shop(self.state, shop, at(hour), self.search))

    def run_until(self, hour=1e6):
        while (wake := next_wake(self.state)) is not None and wake <= at(hour):
            self._take(decide(self.state, [], wake, self.search))

    def restart(self):
        stored = json.loads(json.dumps(storage.dump(self.state), allow_nan=False))
        restored = storage.load(stored, self.state.shop)
        assert restored == self.state
        self.state = restored

    def _take(self, result):
        intake.settle(result, self.ledger)
        assert result.state.revision == self.state.revision + (result.plan is not None)
        self.state = result.state
        self.receipts += result.receipts
        self.decisions += result.decisions
        self.failures += [result.failure] if result.failure else []
        if result.plan is not None:
            assert not (faults := plan_violations(self.state.shop, result.plan)), faults
            self.plans.append(result.plan)
        elif self.plans:
            assert plan_document(self.state) == self.plan, "one revision names two plans"
        if result.decisions:
            assert (wake := next_wake(self.state)) is None or wake > self.state.time
        return result.decisions[0] if result.decisions else None

    @property
    def plan(self):
        return self.plans[-1]

    @property
    def answer(self):
        return self.receipts[-1]["status"], self.receipts[-1]["reason"]

    @property
    def warnings(self):
        return " ".join(self.receipts[-1]["warnings"])

    def order(self, name):
        return next(order for order in self.plan["orders"] if order["order"] == name)

    def times(self):
        """{(order, batch, stage): (machine, start, end)}"""
        return {
            op.key: (op.machine, hours(op.start), hours(op.end)) for op in self.state.operations
        }

    def span(self, order, stage, batch=1):
        return self.times()[order, batch, stage][1:]


def outcome(decision):
    return decision["trigger"], decision["mode"], decision["rule"]


def workshop(times=None, **policy):
    """A piece takes 6 min to cut on C1, five times as long on C2, and 6 min to weld."""
    times = times or {"C1": 0.1, "C2": 0.5, "W": 0.1}
    shop = make_shop({"cut": ["C1", "C2"], "weld": ["W"]}, {"P": times}, policy=policy)
    return Driver(shop, by_due_date)
