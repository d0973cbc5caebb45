"""The real engine behind the real HTTP server, on a free loopback port."""

import httpx

from shopwolf.adapters.web.server import WebServer
from shopwolf.config.settings import HttpSettings
from shopwolf.solver import modes
from tests.support.engines import open_engine, send


class Site:
    """Decides only when told to, unless `engine.start()` is called."""

    def __init__(self, folder, shop_file=None, clock=None, complete=modes.complete, **http):
        self.engine = open_engine(folder, shop_file, clock, complete=complete)
        self.clock = self.engine.clock
        self.ready = True
        self._http = http
        self.serve("127.0.0.1:0")

    def serve(self, address):
        settings = HttpSettings(address=address, **self._http)
        self.server = WebServer(settings, self.engine, lambda: b"up 1\n", lambda: self.ready)
        self.server.start()
        self.url = self.server.url

    def client(self):
        return httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def play(self, *events):
        """Have these events accepted and decided."""
        assert send(self.engine, *events) == ["accepted"] * len(events)
        self.engine.decide()

    @property
    def plan(self):
        return self.engine.snapshot().plan

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.server.stop()
        self.engine.close()
