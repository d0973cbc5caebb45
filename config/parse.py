"""From the text of a shop file to its model, or to a list of everything that is wrong with it."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from shopwolf.config.errors import InputError
from shopwolf.config.impossible_steps import what_never_happens
from shopwolf.config.mistakes import Mistake, field_mistakes
from shopwolf.config.references import reference_mistakes
from shopwolf.config.shop import ShopFile
from shopwolf.config.toml_lines import Key, key_lines, line_of, spell

_POSITION = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_SYNTAX_HINTS = (
    (r"[\u2018\u2019\u201c\u201d\u201e]", "use straight quotes"),
    (r"[^\S \t]", "the line holds a no-break or other special space"),
    (r'= *"[^"]*\\', "write a path with backslashes in 'single quotes'"),
    (r"= *\d+,\d", "write decimals with a point"),
    (r"^\s*\[[^\]\"']*[^\w\]\[.-]|^[^=#\"']*[^\x00-\x7f][^=]*[=\]]", "put such a name in quotes"),
    (r"= *(?!true|false)(\d[\d.:]*)?[A-Za-z]|= *\d\d?:\d\d(?!:)", "put text in quotes"),
)


def parse_shop(text: str) -> ShopFile:
    """Read a shop file's TOML, or raise an `InputError` that lists all its problems.

    This opens no file and ignores the environment, so products must be in the text.
    """
    text = text.removeprefix("\ufeff")
    data = parse_toml(text, "shop file")
    if "times_file" in data:
        raise InputError("shop file: times_file: only the commands read it; list the products")
    return build_shop(data, text, "shop file", {})


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source}: not valid TOML: brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(_syntax_problem(str(error), text, source)) from None
    if not data:
        raise InputError(f"{source}: is empty; `shopwolf init` writes one to start from")
    return data


def _syntax_problem(message: str, text: str, source: str) -> str:
    """The line itself is not quoted, as it may hold a password."""
    position = _POSITION.fullmatch(message)
    if position is None or position[2] is None:
        return f"{source}: not valid TOML: {message}"
    cause, number, column = position.groups()
    line = text.split("\n")[int(number) - 1]
    hint = next((f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line)), "")
    if cause.startswith("Cannot"):
        hint = "; a key or a table is given twice"
    return f"{source}, line {number}, column {column}: not valid TOML: {cause}{hint}"


def build_shop(
    data: dict[str, Any], text: str, source: str, origins: Mapping[Key, str]
) -> ShopFile:
    """Validate a shop file's data. `origins` names the keys that did not come from `text`."""
    mistakes = list(reference_mistakes(data))
    try:
        shop = ShopFile.model_validate(data)
    except ValidationError as error:
        mistakes += field_mistakes(error)
    if mistakes := mistakes or list(what_never_happens(shop)):
        raise InputError(*_problems(mistakes, text, source, origins))
    return shop


def _problems(
    mistakes: list[Mistake], text: str, source: str, origins: Mapping[Key, str]
) -> list[str]:
    lines = key_lines(text)
    found = []
    for key, cause in mistakes:
        line = line_of(key, lines)
        place = f"{source}, line {line}" if line else source
        place = origins.get(key[:2]) or origins.get(key[:1]) or place
        found.append((line or 0, f"{place}: {spell(key)}: {cause}"))
    return [problem for _, problem in sorted(found, key=lambda entry: entry[0])]
