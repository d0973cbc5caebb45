"""The real engine, core and journal between an unreliable sender and broker, killed at random.

All chance comes from one seed. A kill is the state folder copied as it is at that instant, so no
clean-up that the engine does on its way out can help the next process.
"""

import json
import shutil
from collections import Counter
from contextlib import contextmanager, suppress
from random import Random

from shopwolf.adapters.engine import decider
from shopwolf.adapters.engine.drafting import NoDraftError
from shopwolf.adapters.inputs.messages import decode
from shopwolf.adapters.journal.database import Database
from shopwolf.daemon.drafts import StaleDraftError
from tests.support.engines import Crash, ManualClock, open_engine, order, tiny_shop
from tests.support.shops import at

CRASH_POINTS = (
    "before receive",
    "before event commit",
    "after event commit",
    "before ack",
    "in step",
    "before decision commit",
    "after decision commit",
    "before publish",
    "before publish is noted",
)
_CRASH_CHANCE = 0.04
_DRAFT_CHANCE = 0.15


def script(rng):
    """Orders and every kind of later event, each under an id of its own. Some go by a draft."""
    cut = {"stage": "cut", "batch": 1}
    lives = [
        [("order.cancelled", {}), ("event.retracted", {})],
        [("order.expedited", {"due_in": 3})],
        [("order.changed", {"quantity": 6}), ("event.retracted", {})],
        [("order.held", {}), ("order.resumed", {})],
        [("order.pinned", {"machine": "C2"}), ("order.unpinned", {})],
        [("operation.started", cut), ("operation.progressed", cut | {"done": 1})],
        [("operation.finished", cut | {"scrap": 1}), ("order.reworked", cut | {"pieces": 1})],
        [("order.completed", {})],
        [],
    ]
    rng.shuffle(lives)
    events = []
    for number, life in enumerate(lives):
        name = f"SO-{number}"
        events.append(order(name, rng.choice("AB"), rng.randint(2, 5), due_in=rng.randint(4, 90)))
        for kind, fields in life:
            subject = {"target": events[-1]["id"]} if kind == "event.retracted" else {"order": name}
            events.append({"id": f"{kind}-{name}", "type": kind, **subject, **fields})
    later = {"machine": "P1", "from": at(90), "until": at(99)}
    events.append({"id": "down", "type": "machine.down", "machine": "C1"})
    events.append({"id": "up", "type": "machine.up", "machine": "C1"})
    events.append({"id": "again", "type": "plan.requested"})
    events.append({"id": "service", "type": "machine.down", **later})
    events.append({"id": "overtime", "type": "machine.opened", **later})
    events.append(order("bad", product="unknown"))
    return events


def _by_draft(engine, payload):
    with suppress(NoDraftError, StaleDraftError):
        draft = engine.draft(decode(payload, None, engine.shop_file, engine.now()))
        return engine.commit(draft.summary["id"])
    return None


class Simulation:
    def __init__(self, seed, root, monkeypatch):
        self.rng = Random(seed)
        self.shop_file = tiny_shop(f'[policy]\nname = "{self.rng.choice(["guarded", "paper"])}"')
        self.events = script(self.rng)
        self.crashes = Counter()
        self.published = []
        self.folder = root / "0"
        self._root, self._clock = root, ManualClock()
        self._unsent, self._broker = list(self.events), []
        self._writing = None
        self._due = list(CRASH_POINTS)
        self._install(monkeypatch)

    def run(self):
        """Until the sender has a receipt for everything and the engine has nothing left to do."""
        while True:
            with open_engine(self.folder, self.shop_file, self._clock) as engine:
                try:
                    self._live(engine)
                    return engine.snapshot()
                except Crash:
                    self._writing = None

    def documents(self, kind):
        return [json.loads(message.payload) for message in self.published if message.kind == kind]

    def _live(self, engine):
        engine.catch_up()
        while self._unsent or self._broker or engine.undecided or engine.outbox.size():
            self._clock.set(self._clock.time() + self.rng.choice([0, 1, 600, 1800, -300]))
            action = self.rng.choice([self._send, self._deliver, self._decide, self._publish])
            action(engine)
            if not (self._unsent or self._broker or engine.undecided) or self.rng.random() < 0.1:
                engine.catch_up()

    def _send(self, engine):
        """The sender repeats what has no receipt, and the broker drops and reorders some."""
        if self._unsent and self.rng.random() < 0.9:
            place = self.rng.randint(max(0, len(self._broker) - 2), len(self._broker))
            self._broker.insert(place, self.rng.choice(self._unsent[:3]))

    def _deliver(self, engine):
        if self._broker:
            self._crash("before receive")
            with self._committing("event"):
                payload = json.dumps(self._broker[0]).encode()
                if self.rng.random() > _DRAFT_CHANCE or not _by_draft(engine, payload):
                    engine.receive(payload, "orders/any")
            self._crash("before ack")
            self._broker.pop(0)

    def _decide(self, engine):
        if engine.undecided or self.rng.random() < 0.1:
            with self._committing("decision"):
                engine.decide()

    def _publish(self, engine):
        for message in engine.outbox.read(0, self.rng.randint(1, 10)):
            self._crash("before publish")
            self.published.append(message)
            if message.kind == "receipts":
                answered = json.loads(message.payload)["id"]
                self._unsent = [event for event in self._unsent if event["id"] != answered]
            self._crash("before publish is noted")
            engine.outbox.sent(message.id)
        if self.rng.random() < 0.8:
            engine.outbox.sweep()

    @contextmanager
    def _committing(self, what):
        self._writing = what
        yield
        self._writing = None

    def _crash(self, point):
        """Each point has a low chance, and a high one until it has had its first crash."""
        chance = 0.3 if point in self._due else _CRASH_CHANCE
        if self.rng.random() < chance and self.crashes[point] < 3:
            self._due = [other for other in self._due if other != point]
            self.crashes[point] += 1
            left = self._root / str(self.crashes.total())
            shutil.copytree(self.folder, left, ignore=shutil.ignore_patterns("*-shm"))
            self.folder = left
            raise Crash

    def _install(self, monkeypatch):
        commit, decide = Database.commit, decider.decide

        def crashing_commit(database):
            if self._writing:
                self._crash(f"before {self._writing} commit")
            commit(database)
            if self._writing:
                self._crash(f"after {self._writing} commit")

        def crashing_step(*arguments, **more):
            result = decide(*arguments, **more)
            self._crash("in step")
            return result

        monkeypatch.setattr(Database, "commit", crashing_commit)
        monkeypatch.setattr(decider, "decide", crashing_step)
