"""The flags of the commands that talk to a broker."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.config.settings import MqttSettings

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


def bus_settings(broker: str | None, prefix: str | None) -> "MqttSettings":
    """The settings where there is no shop file: the environment's, and the flags over them."""
    from pydantic import ValidationError

    from shopwolf.adapters.files.overrides import override
    from shopwolf.config.settings import MqttSettings

    data: dict[str, Any] = {}
    origins = override(data, bus_overrides(broker, prefix))
    try:
        return MqttSettings.model_validate(data["mqtt"])
    except ValidationError as error:
        causes = {("mqtt", *found["loc"][:1]): found["msg"] for found in error.errors()}
        raise InputError(
            *(f"{origins.get(key, 'mqtt')}: {cause}" for key, cause in causes.items())
        ) from None
