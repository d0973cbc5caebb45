"""The daemon's side of the bus: a thread that keeps an engine connected."""

import threading
from time import monotonic

import structlog

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import Connection, connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.inbox import Inbox
from shopwolf.adapters.mqtt.outgoing_limit import PayloadLimit
from shopwolf.adapters.mqtt.publisher import Publisher
from shopwolf.adapters.mqtt.retry import Backoff
from shopwolf.adapters.mqtt.status import status_payload
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.mqtt.wakeup import Wakeup
from shopwolf.config.errors import InputError

log = structlog.get_logger()

ROUND_SECONDS = 0.1
FLUSH_SECONDS = 1.5


class Bus:
    """Connects until stopped. Any fault but the connection's ends the thread, without an ack."""

    def __init__(self, endpoint: Endpoint, topics: Topics, engine: Engine, wakeup: Wakeup) -> None:
        self.online = False
        self.failure: Exception | None = None
        self._endpoint = endpoint
        self._topics = topics
        self._engine = engine
        self._wakeup = wakeup
        self._client_id = endpoint.settings.client_id or topics.client_id
        self._limit = PayloadLimit(endpoint.settings.max_payload)
        self._once = Once()
        self._had_session = engine.snapshot().state.revision > 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bus", daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """Take nothing more, send what is waiting, and say offline."""
        self._stopping.set()
        self._wakeup.ring()
        if self.alive:
            self._thread.join(3 * FLUSH_SECONDS if self.online else ROUND_SECONDS)

    def _run(self) -> None:
        backoff = Backoff()
        try:
            while not self._stopping.wait(self._attempt(backoff)):
                pass
        except Exception as error:
            self.failure = error
            is_ours = not isinstance(error, JournalError)
            log.error("the bus stopped", cause=str(error), exc_info=is_ours)

    def _attempt(self, backoff: Backoff) -> float:
        """Live through one connection, and return the seconds to wait before the next."""
        will = self._topics.named("status"), status_payload(self._engine, online=False)
        where = log.bind(broker=self._endpoint.url)
        try:
            connection = connect(self._endpoint, Session(self._client_id, durable=True, will=will))
        except (BusError, InputError) as error:
            delay = backoff.after_failure()
            where.error(
                "cannot connect to the broker", cause=str(error), retry_seconds=round(delay, 1)
            )
            return delay
        began = monotonic()
        try:
            with connection:
                self._serve(connection)
        except BusError as error:
            where.warning("lost the connection to the broker", cause=str(error))
            return backoff.after_loss(monotonic() - began, self._client_id)
        finally:
            self.online = False
        return 0

    def _serve(self, connection: Connection) -> None:
        if self._stopping.is_set():
            return
        self._report_session(connection)
        inbox = Inbox(connection, self._engine, self._topics, self._once)
        publisher = Publisher(connection, self._engine, self._topics, self._limit)
        inbox.subscribe()
        self._engine.republish()
        self.online = True
        log.info(
            "connected to the broker",
            broker=self._endpoint.url,
            protocol=connection.protocol,
            prefix=self._topics.prefix,
        )
        try:
            while not self._stopping.is_set():
                inbox.drain()
                publisher.pump()
                connection.poll(ROUND_SECONDS, [self._wakeup.socket])
                self._wakeup.silence()
        except BusError:
            publisher.note_lost()
            raise
        connection.wait(publisher.pump, FLUSH_SECONDS)
        publisher.sign_off()
        if not connection.wait(publisher.pump, FLUSH_SECONDS):
            raise BusError(
                "the broker did not confirm the last messages; they are sent on the next start"
            )

    def _report_session(self, connection: Connection) -> None:
        if self._had_session and not connection.resumed:
            log.warning(
                "the broker has lost the session; events sent meanwhile got no receipt and must "
                "be sent again",
                client_id=self._client_id,
            )
        self._had_session = True
