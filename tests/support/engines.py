"""An engine on a clock that the test sets, and a subscriber to its outbox."""

import json
from collections import defaultdict

from shopwolf.adapters.engine.clock import Clock
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.export import export
from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.replay.run import Replay
from shopwolf.config.parse import parse_shop
from shopwolf.solver import modes
from tests.support import broker
from tests.support.shops import MONDAY, TINY_TOML


class ManualClock(Clock):
    def __init__(self, now=MONDAY):
        super().__init__()
        self._now = now

    def set(self, now):
        self._now = now

    def time(self):
        return self._now

    def stopwatch(self):
        """It stands still through a step, however long a busy machine takes over that."""
        return 0.0


class Crash(BaseException):
    """Stands for the end of the process: nothing in the engine may catch it."""


def tiny_shop(more="", solver="effort = 50"):
    return parse_shop(f"{TINY_TOML}\n{more}\n[solver]\n{solver}\n")


def open_engine(folder, shop_file=None, clock=None, **more):
    modes.warm_up(lambda: None, "tuned")
    return Engine(shop_file or tiny_shop(), folder, clock or ManualClock(), **more)


def order(name, product="A", quantity=1, **more):
    fields = {"order": name, "product": product, "quantity": quantity}
    return {"id": f"new-{name}", "type": "order.inserted", **fields, **more}


def send(engine, *events):
    """The statuses of the receipts."""
    return [receipt["status"] for receipt in engine.receive(json.dumps(events).encode(), None)]


def drain(engine):
    """Deliver the outbox, and return its documents by kind."""
    documents = defaultdict(list)
    for message in engine.outbox.read(0, 1_000_000):
        documents[message.kind].append(json.loads(message.payload or "null"))
        engine.outbox.sent(message.id)
    return documents


def planned(engine):
    return {row["order"] for row in engine.snapshot().plan["orders"]}


def exported(folder):
    return [line.decode() for line in export(folder / JOURNAL_FILE)]


def repeat(folder, shop_file):
    """The decisions and plans of an exact replay of a state folder's journal."""
    replay = Replay(shop_file, exported(folder), repeat=True)
    turns = list(replay)
    assert replay.repeats
    decisions = [decision for turn in turns for decision in turn.decisions]
    return decisions, [turn.plan for turn in turns if turn.plan]


def assert_repeats(engine, folder):
    """A replay of the journal makes the engine's decisions, and arrives at its plan."""
    snapshot = engine.snapshot()
    decisions, plans = repeat(folder, engine.shop_file)
    assert tuple(decisions[: len(snapshot.decisions)]) == snapshot.decisions
    assert snapshot.plan in plans


def wait_until(condition):
    broker.wait_until(condition, "the engine")
