"""The demo's clock."""

from math import inf
from time import monotonic

from shopwolf.adapters.engine.clock import Clock


class SceneClock(Clock):
    """Runs fast to the next scene and waits there, so a slow host tells the same story."""

    def __init__(self, start: int) -> None:
        super().__init__(speed=0)
        self._leg: tuple[float, float, float, float] = start, monotonic(), 0, start

    def run(self, speed: float, until: float = inf) -> None:
        self._leg, self.speed = (self.time(), monotonic(), speed, until), speed

    def time(self) -> float:
        return self.ahead(0)

    def ahead(self, seconds: float) -> float:
        start, began, speed, until = self._leg
        return max(start, min(until, start + (monotonic() + seconds - began) * speed))
