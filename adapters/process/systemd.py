"""Readiness and the watchdog under systemd. Anywhere else both do nothing."""

import os
import socket
from contextlib import suppress
from time import monotonic


def notify(message: str) -> None:
    """Tell the service manager, say, "READY=1". One that does not listen is no reason to stop."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    if address.startswith("@"):
        address = "\0" + address[1:]
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)
        channel.sendto(message.encode(), address)


class Watchdog:
    """Signs of life. Call `pet` often, and only while healthy: silence brings a restart."""

    def __init__(self) -> None:
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        meant = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        self._pause = int(microseconds) / 4e6 if meant and microseconds.isdecimal() else None
        self._next = monotonic()

    def pet(self) -> None:
        if self._pause is not None and monotonic() >= self._next:
            self._next = monotonic() + self._pause
            notify("WATCHDOG=1")
