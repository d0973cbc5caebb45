"""The flags of the commands that talk to a broker."""

from typing import Annotated, Any

from typer import Option

Broker = Annotated[
    str | None,
    Option(
        "--broker", metavar="URL", help="Like mqtt://host:1883, or embedded[:PORT] on loopback."
    ),
]
Prefix = Annotated[
    str | None, Option("--prefix", metavar="P", help="Topic prefix; shopwolf/<name> by default.")
]


def bus_overrides(broker: str | None, prefix: str | None) -> dict[str, dict[str, Any]]:
    """The flags as overrides for `load_shop`."""
    return {"mqtt": {"url": broker, "prefix": prefix}}
