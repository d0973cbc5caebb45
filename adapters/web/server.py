"""The HTTP server, in a thread of its own so that neither it nor the search waits for the other."""

import os
import socket
from collections.abc import Callable
from ipaddress import ip_address
from threading import Thread
from urllib.parse import urlsplit

import uvicorn

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.app import build_app
from shopwolf.adapters.web.routes.files import Reload
from shopwolf.adapters.web.tokens import http_token
from shopwolf.config.errors import InputError
from shopwolf.config.settings import HttpSettings

GRACE_SECONDS = 2


class WebServer:
    """Serves an engine. `metrics` gives Prometheus text, and `ready` decides /readyz."""

    def __init__(
        self,
        settings: HttpSettings,
        engine: Engine,
        metrics: Callable[[], bytes],
        ready: Callable[[], bool],
        reload: Reload | None = None,
    ) -> None:
        self._settings = settings
        self._parts = engine, metrics, ready, reload
        self._running: tuple[uvicorn.Server, Thread] | None = None
        self.url = ""

    def start(self) -> None:
        """Bind here rather than in the thread, so that a taken port is the caller's error."""
        token = http_token(self._settings)
        listener = _listen(self._settings.address)
        host, port = listener.getsockname()[:2]
        address = ip_address(host)
        hosts = frozenset(name.lower() for name in self._settings.hosts)
        config = uvicorn.Config(
            build_app(Access(address.is_loopback, token, hosts), *self._parts),
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=GRACE_SECONDS,
        )
        server = uvicorn.Server(config)
        thread = Thread(target=server.run, args=([listener],), name="http", daemon=True)
        thread.start()
        self._running = server, thread
        name = f"[{host}]" if address.version == 6 else host
        self.url = f"http://{'localhost' if address.is_unspecified else name}:{port}"

    @property
    def alive(self) -> bool:
        return self._running is not None and self._running[1].is_alive()

    def stop(self) -> None:
        """Finish the requests under way and free the port."""
        if self._running:
            server, thread = self._running
            server.should_exit = True
            thread.join(2 * GRACE_SECONDS)


def _listen(address: str) -> socket.socket:
    """A listening socket. A port alone means loopback: going public takes a host."""
    try:
        parts = urlsplit(f"//:{address}" if address.isdigit() else f"//{address}")
        host, port = parts.hostname or "127.0.0.1", parts.port
    except ValueError:
        port = None
    if port is None:
        raise InputError(f"http.address: {address!r} is not a host and port like 127.0.0.1:9750")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise OSError(f"cannot listen on {address}: {cause}; choose another with --http") from error
    # Accepted sockets inherit this; without it a kept-alive client waits 40 ms for each body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
