"""A paho client, set up for one connection. No other module uses paho's private names."""

import socket
from typing import Any, NamedTuple

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.frames import ShortFrames
from shopwolf.adapters.mqtt.incoming_limit import IncomingLimit
from shopwolf.config import limits

KEEPALIVE_SECONDS = 30
NEVER_EXPIRES = 0xFFFFFFFF
UNACKED_MESSAGES = 20
READ_BYTES = 1 << 16


class Session(NamedTuple):
    """Who connects. A `durable` session makes the broker queue messages while it is away."""

    client_id: str
    durable: bool = False
    will: tuple[str, bytes] | None = None


class LimitedClient(Client):
    """Reads through an `IncomingLimit`, and keeps the socket error that paho would only log."""

    def __init__(self, endpoint: Endpoint, session: Session, *, version_5: bool) -> None:
        super().__init__(
            CallbackAPIVersion.VERSION2,
            session.client_id,
            clean_session=None if version_5 else not session.durable,
            protocol=MQTTProtocolVersion.MQTTv5 if version_5 else MQTTProtocolVersion.MQTTv311,
            transport="websockets" if endpoint.scheme.websocket else "tcp",
            reconnect_on_failure=False,
            manual_ack=True,
        )
        self.read_error: OSError | None = None
        self._clipper = IncomingLimit(limits.MESSAGE_BYTES + 1, has_properties=version_5)
        self.too_large = self._clipper.too_large
        self.max_inflight_messages = 0
        self.username_pw_set(*endpoint.credentials())
        self.ws_set_options(endpoint.path)
        if context := endpoint.tls_context():
            self.tls_set_context(context)
        if session.will:
            self.will_set(*session.will, qos=1, retain=True)

    def dial(self, endpoint: Endpoint, session: Session) -> None:
        """Open the socket and ask to connect."""
        address = endpoint.host, endpoint.port, KEEPALIVE_SECONDS
        if self.protocol != MQTTProtocolVersion.MQTTv5:
            self.connect(*address)
            return
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.ReceiveMaximum = UNACKED_MESSAGES
        if session.durable:
            properties.SessionExpiryInterval = NEVER_EXPIRES
        self.connect(*address, clean_start=not session.durable, properties=properties)

    @property
    def has_unread(self) -> bool:
        """Whether bytes wait in a buffer, where `select` cannot see them."""
        pending = getattr(self.socket(), "pending", None)
        return bool(self._clipper.output or (pending and pending()))

    def _create_socket(self) -> Any:
        opened: Any = super()._create_socket()
        if self.transport == "websockets":
            opened._socket = ShortFrames(opened._socket)
        return opened

    def _create_socket_connection(self) -> socket.socket:
        """Without TCP_NODELAY a small packet can wait 40 ms for the one before it."""
        plain = super()._create_socket_connection()
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return plain

    def _sock_recv(self, bufsize: int) -> bytes:
        output = self._clipper.output
        try:
            while not output and (data := super()._sock_recv(READ_BYTES)):
                self._clipper.feed(data)
                # The answer to a ping waits behind a long message. If paho gave up on it, that
                # message would come again on every connection and never get through.
                self._ping_t = 0.0
        except OSError as error:
            if not isinstance(error, BlockingIOError):
                self.read_error = error
            raise
        piece = bytes(output[:bufsize])
        del output[:bufsize]
        return piece
