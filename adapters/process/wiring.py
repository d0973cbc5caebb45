"""The one place where engine, bus, HTTP and metrics are put together, and kept under watch."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import structlog

from shopwolf.adapters.engine.clock import Clock
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.monitoring.metrics import Metrics
from shopwolf.adapters.mqtt import location
from shopwolf.adapters.mqtt.bus import Bus
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import NameTakenError
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.mqtt.wakeup import Wakeup
from shopwolf.adapters.process.reloading import Load, Reloader, load_kernels
from shopwolf.adapters.web.server import WebServer
from shopwolf.adapters.web.tokens import check_map_tokens
from shopwolf.config.shop import ShopFile

log = structlog.get_logger()


class DaemonError(Exception):
    """A part of the daemon has stopped, so the whole must."""


class Part(Protocol):
    @property
    def alive(self) -> bool: ...


@dataclass
class Daemon:
    """The running parts, with the shop file that they were connected by."""

    shop_file: ShopFile
    engine: Engine
    bus: Bus
    broker_url: str
    web_url: str
    parts: dict[str, Part]
    reload: Reloader

    @property
    def ready(self) -> bool:
        return self.bus.online and self.engine.alive

    def check(self) -> None:
        """Raise `DaemonError` if a thread has ended: the process would look well and be deaf."""
        for name, part in self.parts.items():
            if not part.alive:
                cause = getattr(part, "failure", None) or "its thread ended"
                if isinstance(cause, NameTakenError):
                    raise cause
                raise DaemonError(f"the {name} stopped: {cause}")


@contextmanager
def wire(
    shop_file: ShopFile,
    folder: Path,
    clock: Clock | None = None,
    observers: Iterable[Observer] = (),
    load: Load | None = None,
) -> Iterator[Daemon]:
    """Start a daemon, and stop it on leaving. It connects to its broker in the background.

    Whatever can be refused comes before the kernels, which may take a while on a first run.
    `load` reads the shop file for a reload.
    """
    topics, metrics, wakeup = Topics(shop_file.prefix), Metrics(), Wakeup()
    check_map_tokens(shop_file)
    port = location.embedded_port(shop_file.mqtt)
    parts: dict[str, Part] = {}
    with ExitStack() as stack:
        stack.callback(wakeup.close)
        endpoint = Endpoint(shop_file.mqtt) if port is None else None
        engine = stack.enter_context(
            Engine(shop_file, folder, clock, [wakeup, metrics, *observers])
        )
        if endpoint is None:
            parts["embedded broker"] = broker = stack.enter_context(
                location.hosted(port or 0, folder)
            )
            endpoint = location.embedded_endpoint(shop_file.mqtt, broker.url)
        bus = Bus(endpoint, topics, engine, wakeup, metrics.traffic)
        bus.claim()
        metrics.watch(engine, connected=lambda: bus.online)
        reload = Reloader(engine, load or (lambda: shop_file))
        web = WebServer(
            shop_file.http, engine, metrics.render, lambda: bus.online and engine.alive, reload
        )
        web.start()
        stack.callback(web.stop)
        log.info(
            "starting", shop=shop_file.name, board=web.url, broker=endpoint.url, state=str(folder)
        )
        load_kernels(shop_file)
        engine.start()
        bus.start()
        stack.callback(bus.stop)
        stack.callback(_catch_up, engine)
        parts |= {"engine": engine, "bus": bus, "HTTP server": web}
        yield Daemon(shop_file, engine, bus, endpoint.url, web.url, parts, reload)


def _catch_up(engine: Engine) -> None:
    """The broker should retain the last plan while the daemon is away, if the disk allows it."""
    with suppress(JournalError):
        engine.catch_up()
