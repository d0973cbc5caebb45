"""The signals that a daemon answers. Importing this costs nothing, so they can be caught early."""

import os
import signal
from queue import SimpleQueue

STOP = (signal.SIGTERM, signal.SIGINT)

received: SimpleQueue[int] = SimpleQueue()


def catch_while_starting() -> None:
    """SIGHUP is kept for later. A stop is at once, as the compiler cannot be unwound safely."""
    for number in STOP:
        signal.signal(number, lambda *_: os._exit(0))
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, _keep)


def catch_while_running() -> None:
    for number in STOP:
        signal.signal(number, _keep)


def _keep(number: int, _: object) -> None:
    received.put(number)
