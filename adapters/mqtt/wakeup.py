"""Wakes the bus from `select` when another thread has something for it."""

import socket
from contextlib import suppress

from shopwolf.adapters.engine.observer import Observer
from shopwolf.daemon.decide import Decided


class Wakeup(Observer):
    """Rings after each step, so that a plan leaves at once and not at the bus's next round."""

    def __init__(self) -> None:
        self.socket, self._button = socket.socketpair()
        self.socket.setblocking(False)
        self._button.setblocking(False)
        self._has_rung = False

    def on_step(self, step: Decided, seconds: float) -> None:
        self.ring()

    def on_plan_caught_up(self) -> None:
        self.ring()

    def ring(self) -> None:
        with suppress(OSError):  # A full buffer rings already.
            self._button.send(b"!")
        self._has_rung = True

    def silence(self) -> None:
        if self._has_rung:
            self._has_rung = False
            with suppress(BlockingIOError):
                self.socket.recv(4096)

    def close(self) -> None:
        self.socket.close()
        self._button.close()
