"""The daemon's side of the bus: a thread that keeps an engine connected."""

import threading
from contextlib import suppress
from time import monotonic
from uuid import uuid4

import structlog

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.monitoring.traffic import Traffic
from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import Connection, connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError, NameTakenError, UnreachedError
from shopwolf.adapters.mqtt.inbox import Inbox
from shopwolf.adapters.mqtt.publisher import Publisher
from shopwolf.adapters.mqtt.restrictions import Restrictions
from shopwolf.adapters.mqtt.retry import Backoff
from shopwolf.adapters.mqtt.rival import RivalWatch
from shopwolf.adapters.mqtt.size_probe import SizeProbe
from shopwolf.adapters.mqtt.status import status_payload
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.mqtt.wakeup import Wakeup
from shopwolf.config.errors import InputError

log = structlog.get_logger()

ROUND_SECONDS = 0.1
FLUSH_SECONDS = 1.5


class Bus:
    """Connects until stopped. Any fault but the connection's ends the thread, without an ack."""

    def __init__(
        self, endpoint: Endpoint, topics: Topics, engine: Engine, wakeup: Wakeup, traffic: Traffic
    ) -> None:
        self.online = False
        self.failure: Exception | None = None
        self._endpoint = endpoint
        self._topics = topics
        self._engine = engine
        self._wakeup = wakeup
        self._client_id = endpoint.settings.client_id or topics.client_id
        self._traffic = traffic
        self._instance = uuid4().hex[:12]
        self._watch = RivalWatch(endpoint, topics, self._instance)
        self._restrictions = Restrictions(
            endpoint.settings.max_payload, SizeProbe(endpoint, topics)
        )
        self._once = Once()
        self._had_session = engine.snapshot().state.revision > 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bus", daemon=True)

    def claim(self) -> None:
        """Raise `NameTakenError` if another daemon is online. Each connection checks again.

        A journal that is behind the broker is an old copy, and must not reuse revision numbers.
        """
        with suppress(UnreachedError):
            self._watch.refuse_rival()
            if self._had_session:
                self._engine.pass_revision(self._watch.last_revision())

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
            is_ours = not isinstance(error, JournalError | NameTakenError)
            log.error("the bus stopped", cause=str(error), exc_info=is_ours)

    def _attempt(self, backoff: Backoff) -> float:
        """Live through one connection, and return the seconds to wait before the next."""
        offline = status_payload(self._engine, self._instance, online=False)
        session = Session(
            self._client_id, durable=True, will=(self._topics.named("status"), offline)
        )
        where = log.bind(broker=self._endpoint.url)
        try:
            self._watch.refuse_rival()
            if self._stopping.is_set():
                return 0
            connection = connect(self._endpoint, session)
        except NameTakenError:
            raise
        except (BusError, InputError) as error:
            delay = backoff.after_failure()
            where.error(
                "cannot connect to the broker", cause=str(error), retry_seconds=round(delay, 1)
            )
            return delay
        began = monotonic()
        publisher = Publisher(
            connection,
            self._engine,
            self._topics,
            self._restrictions,
            self._traffic,
            self._instance,
        )
        try:
            with connection:
                self._serve(connection, publisher)
        except BusError as error:
            where.warning("lost the connection to the broker", cause=str(error))
            self.online = False
            if not self._stopping.is_set() and publisher.note_lost():
                return backoff.after_remedy()
            return backoff.after_loss(monotonic() - began, self._client_id)
        finally:
            self.online = False
        return 0

    def _serve(self, connection: Connection, publisher: Publisher) -> None:
        if self._stopping.is_set():
            return
        self._report_session(connection)
        inbox = Inbox(connection, self._engine, self._topics, self._once)
        inbox.subscribe()
        self._engine.republish()
        self.online = True
        log.info(
            "connected to the broker",
            broker=self._endpoint.url,
            protocol=connection.protocol,
            prefix=self._topics.prefix,
        )
        while not self._stopping.is_set():
            inbox.follow_field_maps()
            if inbox.drain():
                publisher.announce_again()
            publisher.pump()
            connection.poll(ROUND_SECONDS, [self._wakeup.socket])
            self._wakeup.silence()
        connection.wait(publisher.pump, FLUSH_SECONDS)
        publisher.sign_off()
        if not connection.wait(publisher.pump, FLUSH_SECONDS):
            raise BusError(
                "the broker did not confirm the last messages; they are sent on the next start"
            )

    def _report_session(self, connection: Connection) -> None:
        was_lost, expiry = self._had_session and not connection.resumed, connection.session_expiry
        self._had_session = True
        self._traffic.note_session(was_lost=was_lost, expiry=expiry)
        if was_lost:
            log.warning(
                "the broker has lost the session; events sent meanwhile got no receipt and must "
                "be sent again",
                client_id=self._client_id,
            )
        if expiry is not None and self._once.first(("expiry", expiry)):
            log.warning(
                "the broker ends the session of an absent daemon, and drops the events in it",
                after_seconds=expiry,
            )
