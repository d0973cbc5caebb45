"""Metrics of what the broker does not carry."""

from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge

from shopwolf.adapters.journal.outbox import Kind


class Traffic:
    """The bus reports here."""

    def __init__(self, registry: CollectorRegistry) -> None:
        self._truncated = Counter(
            "shopwolf_mqtt_truncated",
            "Messages that were cut to the broker's size limit.",
            ("kind",),
            registry=registry,
        )
        self._dropped = Counter(
            "shopwolf_mqtt_dropped",
            "Messages given up, because the broker forbids them or they cannot be cut to fit.",
            ("kind",),
            registry=registry,
        )
        self._sessions_lost = Counter(
            "shopwolf_mqtt_sessions_lost",
            "Connections on which the broker had forgotten the daemon.",
            registry=registry,
        )
        self._session_expiry = Gauge(
            "shopwolf_mqtt_session_expiry_seconds",
            "How long the broker keeps events for an absent daemon, or 0 if it names no end.",
            registry=registry,
        )
        for kind in (*get_args(Kind), "status"):
            self._truncated.labels(kind)
            self._dropped.labels(kind)

    def note_truncated(self, kind: str) -> None:
        self._truncated.labels(kind).inc()

    def note_dropped(self, kind: str) -> None:
        self._dropped.labels(kind).inc()

    def note_session(self, *, was_lost: bool, expiry: int | None) -> None:
        self._sessions_lost.inc(was_lost)
        self._session_expiry.set(expiry or 0)
