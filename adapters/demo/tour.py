"""Plays the story to a running daemon, over its broker."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from time import sleep

from shopwolf.adapters.demo.clock import SceneClock
from shopwolf.adapters.demo.narrator import SCRIPTED, Narrator
from shopwolf.adapters.demo.story import Draft, Story, choose
from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import connect
from shopwolf.adapters.mqtt.location import embedded_endpoint
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.process.wiring import Daemon
from shopwolf.config.sample import START
from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import at, next_wake
from shopwolf.solver.model import Budget, Problem, Solution
from shopwolf.solver.modes import complete

_TICK = 0.02


class TourEndedError(Exception):
    """The time is up, or the user has had enough."""


@dataclass
class Tour:
    story: Story
    daemon: Daemon
    clock: SceneClock
    narrator: Narrator
    is_ended: Callable[[], bool]

    def play(self, speed: Callable[[float], float]) -> None:
        """Every scene, then the cycle's end. `speed` is told the shop seconds to the next one."""
        engine, numbers = self.daemon.engine, count(1)
        self._wait(lambda: self.daemon.ready)
        for scene in self.story.scenes:
            self._run_to(START + scene.hour * HOUR, speed)
            if draft := choose(scene, at(engine.snapshot().state, engine.now()), _search):
                self._send(draft, [f"{SCRIPTED}{next(numbers)}" for _ in draft.events])
        wake = next_wake(engine.snapshot().state)
        if wake is not None and self.story.ends_with_the_cycle:
            self._run_to(wake, speed)
            self._wait(lambda: self.narrator.heard_until >= wake or self._wakes_after(wake))

    def stay(self, speed: float) -> None:
        self.clock.run(speed)
        self._wait(lambda: False)

    def _wakes_after(self, instant: int) -> bool:
        """Whether an event of the user's has put off the cycle's end that the tour waits for."""
        state = self.daemon.engine.snapshot().state
        return state.time < instant and next_wake(state) != instant

    def _run_to(self, instant: int, speed: Callable[[float], float]) -> None:
        self.clock.run(speed(max(1, instant - self.clock.time())), until=instant)
        self._wait(lambda: self.clock.time() >= instant)
        self.clock.run(0)

    def _send(self, draft: Draft, ids: list[str]) -> None:
        """All in one message, so that they are one disturbance however slow the host is."""
        engine, shop_file = self.daemon.engine, self.daemon.shop_file
        broker = embedded_endpoint(shop_file.mqtt, self.daemon.broker_url)
        events = [event | {"id": name} for event, name in zip(draft.events, ids, strict=True)]
        topic = Topics(shop_file.prefix).for_event(events[0]["type"])
        self.narrator.tell(engine.now(), draft.news)
        with connect(broker, Session("demo")) as connection:
            connection.publish(topic, json.dumps(events).encode())
            self._wait(lambda: connection.wait(lambda: bool(connection.confirmations), _TICK))
        self._wait(lambda: self.narrator.answered.issuperset(ids) and not engine.undecided)

    def _wait(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self.daemon.check()
            self.narrator.catch_up()
            if self.is_ended():
                raise TourEndedError
            sleep(_TICK)
        self.narrator.catch_up()


def _search(problem: Problem, seed: int) -> Solution:
    """The daemon's own search. It goes by effort, so a rehearsal comes out as the real thing."""
    return complete(problem, Budget(effort=problem.shop.solver.effort), seed)
