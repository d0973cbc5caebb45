"""The daemon as a process: signals, systemd, and the loop that supervises its threads."""

import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty

import structlog

from shopwolf.adapters.process import signals, systemd
from shopwolf.adapters.process.garbage import spare_the_collector
from shopwolf.adapters.process.reloading import Load
from shopwolf.adapters.process.wiring import Daemon, wire
from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile

log = structlog.get_logger()

WATCH_SECONDS = 0.2
# Intake gives up the interpreter at every system call, and waits this long to get it back while
# the engine computes in Python.
SWITCH_SECONDS = 0.0002


def serve(shop_file: ShopFile, folder: Path, load: Load) -> None:
    """Run until SIGTERM or SIGINT. On SIGHUP, go on with what `load` returns."""
    sys.setswitchinterval(SWITCH_SECONDS)
    signals.catch_while_starting()
    with wire(shop_file, folder, load=load) as daemon:
        signals.catch_while_running()
        spare_the_collector()
        systemd.notify("READY=1")
        _supervise(daemon)
        systemd.notify("STOPPING=1")
        log.info("stopping")
    log.info("stopped")


def _supervise(daemon: Daemon) -> None:
    watchdog = systemd.Watchdog()
    while True:
        daemon.check()
        watchdog.pet()
        with suppress(Empty):
            if signals.received.get(timeout=WATCH_SECONDS) in signals.STOP:
                return
            # A reload may search, and the watch must go on meanwhile.
            threading.Thread(target=_reload, args=(daemon,), daemon=True).start()


def _reload(daemon: Daemon) -> None:
    try:
        with suppress(InputError):  # The engine logs a refusal, and shows it.
            daemon.reload()
    except Exception:
        log.exception("reloading the shop file failed")
