"""The shop file: its models, its settings, and how times and values are read."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.config.parse import parse_shop
    from shopwolf.config.shop import Shop

__all__ = ["InputError", "Shop", "parse_shop"]

_HOMES = {"Shop": "shopwolf.config.shop", "parse_shop": "shopwolf.config.parse"}


def __getattr__(name: str) -> Any:
    """Import the models on first use, so that `shopwolf --help` does not wait for pydantic."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
