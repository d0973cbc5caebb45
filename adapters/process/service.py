"""The daemon as a process: signals, systemd, and the loop that supervises its threads."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue

import structlog

from shopwolf.adapters.process import systemd
from shopwolf.adapters.process.wiring import Daemon, wire
from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile

log = structlog.get_logger()

WATCH_SECONDS = 0.2
# Intake gives up the interpreter at every system call, and waits this long to get it back while
# the engine computes in Python.
SWITCH_SECONDS = 0.0002
# A step makes objects by the hundred thousand and hardly any cycles.
OBJECTS_BETWEEN_COLLECTIONS = 50_000
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


def serve(shop_file: ShopFile, folder: Path, load: Callable[[], ShopFile]) -> None:
    """Run until SIGTERM or SIGINT. On SIGHUP, go on with what `load` returns."""
    sys.setswitchinterval(SWITCH_SECONDS)
    signals: SimpleQueue[int] = SimpleQueue()
    _handle(STOP_SIGNALS, _leave_at_once)
    if hasattr(signal, "SIGHUP"):
        _handle((signal.SIGHUP,), signals.put)
    with wire(shop_file, folder) as daemon:
        _handle(STOP_SIGNALS, signals.put)
        _spare_the_collector()
        systemd.notify("READY=1")
        _supervise(daemon, signals, load)
        systemd.notify("STOPPING=1")
        log.info("stopping")
    log.info("stopped")


def _spare_the_collector() -> None:
    """What is loaded by now stays for good, and walking through it would hold up a plan."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


def _handle(numbers: tuple[signal.Signals, ...], handler: Callable[[int], None]) -> None:
    for number in numbers:
        signal.signal(number, lambda received, _: handler(received))


def _leave_at_once(_: int) -> None:
    """The compiler cannot be unwound safely, and before the start there is nothing to finish."""
    os._exit(0)


def _supervise(daemon: Daemon, signals: SimpleQueue[int], load: Callable[[], ShopFile]) -> None:
    watchdog, reloading = systemd.Watchdog(), threading.Lock()
    while True:
        daemon.check()
        watchdog.pet()
        try:
            received = signals.get(timeout=WATCH_SECONDS)
        except Empty:
            continue
        if received in STOP_SIGNALS:
            return
        # A reload may search, and the watch must go on meanwhile.
        threading.Thread(target=_reload, args=(daemon, load, reloading), daemon=True).start()


def _reload(daemon: Daemon, load: Callable[[], ShopFile], reloading: threading.Lock) -> None:
    with reloading:
        try:
            daemon.reload(load())
        except InputError as error:
            log.error("the shop file is refused; the old one stays", problems=list(error.problems))
        except Exception:
            log.exception("reloading the shop file failed")
        else:
            log.info("reloaded the shop file", revision=daemon.engine.snapshot().state.revision)
