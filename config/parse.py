"""From the text of a shop file to its model."""

import tomllib

from pydantic import ValidationError

from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile


def parse_shop(text: str) -> ShopFile:
    """Read a shop file's TOML, or raise an `InputError` that lists its problems."""
    try:
        return ShopFile.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise InputError(str(error)) from error
