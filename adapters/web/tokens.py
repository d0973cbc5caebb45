"""The tokens that open the HTTP routes, from the shop file or from files of their own."""

from pathlib import Path

from pydantic import SecretStr

from shopwolf.adapters.files.text import read_text
from shopwolf.config.errors import InputError
from shopwolf.config.settings import HttpSettings
from shopwolf.config.shop import ShopFile
from shopwolf.config.sources import FieldMap


def http_token(settings: HttpSettings) -> str | None:
    return _token(settings.token, settings.token_file, "http")


def map_token(field_map: FieldMap) -> str | None:
    return _token(field_map.token, field_map.token_file, f"field_maps[{field_map.topic!r}]")


def check_map_tokens(shop_file: ShopFile) -> None:
    """A token that cannot be read must show at the start, and not with the first order."""
    for field_map in shop_file.field_maps:
        map_token(field_map)


def _token(given: SecretStr | None, file: Path | None, place: str) -> str | None:
    if given is not None:
        token = given.get_secret_value().strip()
    elif file is not None:
        token = read_text(file).strip()
        if not token:
            raise InputError(f"{place}.token_file: {file} is empty")
    else:
        return None
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{place}.token: use printable ASCII only, as it travels in a header")
    return token or None
