"""How long to wait before connecting again."""

import random

import structlog

log = structlog.get_logger()

FIRST_DELAY = 0.2
LONGEST_DELAY = 15.0
STABLE_SECONDS = 20.0
FLAPS_TO_REPORT = 3


class Backoff:
    """Doubles the delay until a connection lasts. Jitter keeps a plant's daemons out of step."""

    def __init__(self) -> None:
        self._delay = FIRST_DELAY
        self._flaps = 0

    def after_failure(self) -> float:
        """The delay after an attempt that did not connect."""
        self._flaps = 0
        return self._next_delay()

    def after_remedy(self) -> float:
        """The delay after a loss whose cause has been found and removed."""
        self._flaps, self._delay = 0, FIRST_DELAY
        return self._next_delay()

    def after_loss(self, lasted: float, client_id: str) -> float:
        """The delay after a connection that held for so many seconds."""
        self._flaps = 0 if lasted >= STABLE_SECONDS else self._flaps + 1
        if self._flaps <= 1:
            self._delay = FIRST_DELAY
        if self._flaps == FLAPS_TO_REPORT:
            log.error(
                "the connection keeps dropping; another client may have the same mqtt.client_id, "
                "or the broker rejects something that is published",
                client_id=client_id,
            )
        return self._next_delay()

    def _next_delay(self) -> float:
        delay, self._delay = self._delay, min(2 * self._delay, LONGEST_DELAY)
        return delay * random.uniform(0.75, 1)
