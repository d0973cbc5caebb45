"""A broker inside the process, for trying things out. It keeps nothing and listens on loopback."""

import asyncio
import logging
import os
import socket
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from threading import Thread
from typing import Self

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker

STOP_SECONDS = 2
ASKS_FOR_VERSION_5 = b"\x00\x04MQTT\x05"
UNSUPPORTED_VERSION = b"\x20\x02\x00\x01"
CONFIG = {
    "listeners": {"default": {"type": "external", "bind": "127.0.0.1:0"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


class EmbeddedBroker:
    """amqtt behind a socket of our own, which can take any free port."""

    def __init__(self, port: int = 0) -> None:
        try:
            self._listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise OSError(f"the embedded broker cannot listen on port {port}: {cause}") from error
        self._listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"mqtt://127.0.0.1:{self._listener.getsockname()[1]}"
        self._started: Future[asyncio.AbstractEventLoop] = Future()
        self._stopping = asyncio.Event()
        self._thread = Thread(target=self._run, name="embedded broker", daemon=True)

    def __enter__(self) -> Self:
        for name in ("amqtt", "transitions"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._thread.start()
        self._started.result()
        return self

    def __exit__(self, *_: object) -> None:
        if self.alive:
            self._started.result().call_soon_threadsafe(self._stopping.set)
            self._thread.join(2 * STOP_SECONDS)
        self._listener.close()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def _run(self) -> None:
        try:
            asyncio.run(self._serve())
        except Exception as error:
            if self._started.done():
                raise
            self._started.set_exception(error)

    async def _serve(self) -> None:
        # amqtt leaves a failed task behind for every client that goes without a goodbye.
        asyncio.get_running_loop().set_exception_handler(lambda *_: None)
        broker = Broker(dict(CONFIG))
        await broker.start()
        server = await asyncio.start_server(partial(_attend, broker), sock=self._listener)
        self._started.set_result(asyncio.get_running_loop())
        await self._stopping.wait()
        server.close()
        await asyncio.wait([asyncio.create_task(broker.shutdown())], timeout=STOP_SECONDS)


async def _attend(
    broker: Broker, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    """Refuse MQTT 5 here: amqtt misreads its CONNECT and would leave the client waiting."""
    with closing(writer):
        opening = await reader.read(256)
        if ASKS_FOR_VERSION_5 in opening[:12]:
            writer.write(UNSUPPORTED_VERSION)
        else:
            adapters = _RewoundReader(reader, opening), StreamWriterAdapter(writer)
            await broker.external_connected(*adapters, "default")


class _RewoundReader(StreamReaderAdapter):  # type: ignore[misc]
    """A stream with its first bytes put back."""

    def __init__(self, reader: asyncio.StreamReader, opening: bytes) -> None:
        super().__init__(reader)
        self._opening = opening

    async def read(self, n: int = -1) -> bytes:
        count = len(self._opening) if n < 0 else n
        head, self._opening = self._opening[:count], self._opening[count:]
        rest: bytes = await super().read(n if n < 0 else n - len(head))
        return head + rest
