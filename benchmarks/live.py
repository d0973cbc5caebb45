"""A real daemon process behind a real Mosquitto on loopback, in a scratch folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tests.support.broker import MOSQUITTO, Mosquitto
from tests.support.daemon import DaemonProcess
from tests.support.listener import Listener

PREFIX = "shopwolf/benchmark"


class Plant(NamedTuple):
    """`erp` is a plain MQTT client that shares no code with the daemon."""

    shop_path: Path
    broker: Mosquitto
    daemon: DaemonProcess
    erp: Listener


def need_mosquitto() -> None:
    if not MOSQUITTO:
        raise SystemExit("this benchmark needs mosquitto")


@contextmanager
def live_plant(
    shop: str, topics: Sequence[str], *broker_lines: str, kind: type[DaemonProcess] = DaemonProcess
) -> Iterator[Plant]:
    """The daemon is ready on entering, and `erp` hears the `topics`."""
    need_mosquitto()
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "shop.toml")
        path.write_text(shop)
        with (
            Mosquitto(Path(scratch, "broker"), *broker_lines) as broker,
            Listener(broker.url, PREFIX, topics) as erp,
            kind(path, broker.url, "--prefix", PREFIX) as daemon,
        ):
            daemon.wait_ready()
            yield Plant(path, broker, daemon, erp)
