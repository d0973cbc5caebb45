"""Reads the shop file again for a running daemon, on SIGHUP and over HTTP alike."""

import threading
from collections.abc import Callable

import structlog

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.web.tokens import check_map_tokens
from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile
from shopwolf.solver import modes

log = structlog.get_logger()

Load = Callable[[], ShopFile]


class Reloader:
    def __init__(self, engine: Engine, load: Load) -> None:
        self._engine = engine
        self._load = load
        self._connected_by = _connections(engine.shop_file)
        self._lock = threading.Lock()

    def __call__(self) -> None:
        """Go on with the file as it is, or raise `InputError` and keep the last good shop."""
        with self._lock:
            try:
                shop_file = self._load()
                check_map_tokens(shop_file)
                load_kernels(shop_file)
                self._engine.reload(shop_file)
            except InputError as error:
                self._engine.refuse_shop(error.problems)
                raise
            self._engine.republish()
            before, after = self._connected_by, _connections(shop_file)
            if changed := [key for key in before if before[key] != after[key]]:
                log.warning("these settings take effect only after a restart", settings=changed)
            log.info("reloaded the shop file", revision=self._engine.snapshot().state.revision)


def load_kernels(shop_file: ShopFile) -> None:
    def announce() -> None:
        log.warning("compiling the search kernels; this happens once and takes up to a minute")

    modes.warm_up(announce, shop_file.solver.profile)


def _connections(shop_file: ShopFile) -> dict[str, object]:
    """The settings that sockets were opened with."""
    mqtt = {f"mqtt.{key}": value for key, value in shop_file.mqtt if key != "gather"}
    http = {f"http.{key}": value for key, value in shop_file.http}
    return mqtt | http | {"mqtt.prefix": shop_file.prefix}
