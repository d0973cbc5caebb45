"""An integrator's program: plain paho, which publishes events and records what it hears."""

import json
import socket
import threading
import time
from collections import defaultdict
from urllib.parse import urlsplit

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.broker import TIMEOUT


class Listener:
    """Hears `patterns` under the prefix, and subscribes again after a broker's restart.

    With a `session`, the broker keeps what is published while the listener is away.
    """

    def __init__(self, url, prefix, patterns=("#",), login=None, session=None):
        self.prefix = prefix
        self._address = urlsplit(url)
        self._heard = defaultdict(list)
        self._news = threading.Condition()
        self.subscribed = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2, session, not session)
        if login:
            client.username_pw_set(*login)
        client.reconnect_delay_set(0.1, 0.1)
        client.on_socket_open = lambda _, __, opened: opened.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        subscriptions = [(f"{prefix}/{pattern}", 1) for pattern in patterns]
        client.on_connect = lambda *_: client.subscribe(subscriptions)
        client.on_subscribe = lambda *_: self.subscribed.set()
        client.on_disconnect = lambda *_: self.subscribed.clear()
        client.on_message = self._record

    def __enter__(self):
        self._client.connect(self._address.hostname, self._address.port)
        self._client.loop_start()
        assert self.subscribed.wait(TIMEOUT)
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, suffix, payload, qos=1, retain=False, confirm=True):
        data = payload if isinstance(payload, bytes) else json.dumps(payload)
        sent = self._client.publish(f"{self.prefix}/{suffix}", data, qos, retain)
        if confirm:
            sent.wait_for_publish(TIMEOUT)

    def raw(self, suffix, start=0):
        """Each message on the topic as (monotonic time of arrival, payload)."""
        with self._news:
            return self._heard[suffix][start:]

    def seen(self, suffix):
        return [json.loads(payload) for _, payload in self.raw(suffix) if payload]

    def wait(self, suffix, predicate=lambda _: True, timeout=TIMEOUT):
        """The first document on the topic, past or coming, that satisfies the predicate."""
        return self.wait_timed(suffix, predicate, timeout)[1]

    def wait_timed(self, suffix, predicate=lambda _: True, timeout=TIMEOUT):
        deadline, position = time.monotonic() + timeout, 0
        while True:
            with self._news:
                heard = self._heard[suffix]
                while len(heard) <= position:
                    if not self._news.wait(deadline - time.monotonic()):
                        raise TimeoutError(f"nothing fitting on {suffix}: {heard[-3:]!r:.2000}")
                arrival, payload = heard[position]
            position += 1
            if payload and predicate(document := json.loads(payload)):
                return arrival, document

    def receipt(self, event_id, status=None):
        return self.wait(
            "receipts", lambda got: got["id"] == event_id and status in (None, got["status"])
        )

    def forget(self):
        with self._news:
            self._heard.clear()

    def _record(self, _client, _userdata, message):
        with self._news:
            suffix = message.topic.removeprefix(f"{self.prefix}/")
            self._heard[suffix].append((time.monotonic(), message.payload))
            self._news.notify_all()
