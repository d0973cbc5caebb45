"""Settings from the environment and from flags, laid over those of the shop file."""

from collections.abc import Mapping
from typing import Any

from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from shopwolf.config.errors import InputError
from shopwolf.config.settings import (
    HttpSettings,
    JournalSettings,
    MqttSettings,
    PolicySettings,
    SolverSettings,
)
from shopwolf.config.toml_lines import Key

PREFIX = "SHOPWOLF_"
# Two ways to give one setting. Whichever comes from the higher layer must win.
_RIVALS = ({"effort", "time_limit"}, {"password", "password_file"}, {"token", "token_file"})


class _Environment(BaseSettings):
    """What a variable can set."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_nested_delimiter="__", env_ignore_empty=True
    )

    name: str
    timezone: str
    policy: PolicySettings
    solver: SolverSettings
    mqtt: MqttSettings
    http: HttpSettings
    journal: JournalSettings


def override(data: dict[str, Any], flags: Mapping[str, Any]) -> dict[Key, str]:
    """Apply the environment and then the flags to `data`, and tell where each key came from."""
    try:
        environment = EnvSettingsSource(_Environment)()
    except SettingsError as error:
        raise InputError(f"environment: {error}; a list or a table is written as JSON") from None
    variables = {
        key: PREFIX + "__".join(map(str, key)).upper() for key in _apply(data, environment)
    }
    return variables | dict.fromkeys(_apply(data, flags), "command line")


def _apply(data: dict[str, Any], layer: Mapping[str, Any]) -> list[Key]:
    keys: list[Key] = []
    for name, value in layer.items():
        if not isinstance(value, Mapping):
            if value is not None:
                data[name] = value
                keys.append((name,))
        elif isinstance(table := data.setdefault(name, {}), dict):
            given = {key: setting for key, setting in value.items() if setting is not None}
            replaced = {key for rivals in _RIVALS if rivals & given.keys() for key in rivals}
            data[name] = {key: table[key] for key in table if key not in replaced} | given
            keys += [(name, key) for key in given]
    return keys
