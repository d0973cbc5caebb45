"""Shop time, in seconds since the epoch."""

import threading
import time

import structlog

log = structlog.get_logger()
_NOTABLE_JUMP = 5


class Clock:
    """The wall clock or, given `start`, one that runs from there at `speed` times real time."""

    def __init__(self, speed: float = 1.0, start: float | None = None) -> None:
        self.speed = speed
        self._start = time.time() if start is None and speed != 1 else start
        self._began = time.monotonic()

    def time(self) -> float:
        if self._start is None:
            return time.time()
        return self._start + (time.monotonic() - self._began) * self.speed

    def ahead(self, seconds: float) -> float:
        """What this clock will show after so many real seconds."""
        return self.time() + seconds * self.speed

    def stopwatch(self) -> float:
        """Real seconds for timing a step. Unlike `time`, it never jumps."""
        return time.monotonic()


class ShopClock:
    """Whole seconds that never go back, because work that has begun cannot become unstarted."""

    def __init__(self, source: Clock, latest: int) -> None:
        self.source = source
        self._latest = latest
        self._behind = False
        self._lock = threading.Lock()

    def now(self) -> int:
        with self._lock:
            shown = int(self.source.time())
            if self._latest - shown > _NOTABLE_JUMP and not self._behind:
                self._behind = True
                log.warning("the clock went back; shop time waits", seconds=self._latest - shown)
            elif shown >= self._latest:
                self._latest, self._behind = shown, False
            return self._latest
