"""From the setting `mqtt.url`, which may say `embedded`, to a broker's address."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.config.errors import InputError
from shopwolf.config.settings import MqttSettings

if TYPE_CHECKING:
    from shopwolf.adapters.mqtt.embedded import EmbeddedBroker

ADDRESS_FILE = "broker.url"


def embedded_port(settings: MqttSettings) -> int | None:
    """The port that `embedded[:PORT]` asks for, 0 for any, or None for an outside broker."""
    match = re.fullmatch(r"embedded(?::([0-9]{1,5}))?", settings.url)
    return int(match[1] or 0) if match and int(match[1] or 0) < 65536 else None


def embedded_endpoint(settings: MqttSettings, url: str) -> Endpoint:
    """Credentials and certificates are meant for the plant's broker, so they stay behind."""
    return Endpoint(MqttSettings(url=url, protocol="3.1.1", max_payload=settings.max_payload))


@contextmanager
def hosted(port: int, folder: Path) -> Iterator["EmbeddedBroker"]:
    """Run the embedded broker, with its address in the state folder for `find_broker`."""
    from shopwolf.adapters.mqtt.embedded import EmbeddedBroker

    with EmbeddedBroker(port) as broker:
        (folder / ADDRESS_FILE).write_text(broker.url)
        try:
            yield broker
        finally:
            (folder / ADDRESS_FILE).unlink(missing_ok=True)


def find_broker(settings: MqttSettings, folder: Path | None) -> Endpoint:
    """The broker that a daemon with these settings and this state folder is connected to."""
    port = embedded_port(settings)
    if port is None:
        return Endpoint(settings)
    if port:
        return embedded_endpoint(settings, f"mqtt://127.0.0.1:{port}")
    if folder is not None and (folder / ADDRESS_FILE).exists():
        return embedded_endpoint(settings, (folder / ADDRESS_FILE).read_text())
    raise InputError(
        "mqtt.url: found no embedded broker; start `shopwolf run` with this shop file first, "
        "or give --broker the address that it logs"
    )
