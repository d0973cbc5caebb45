"""The board's static files, read from the package."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePath
from typing import NamedTuple

# Stated here because a host's own table may map .js to a type that browsers refuse to run.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}


class Asset(NamedTuple):
    text: str
    media_type: str


@cache
def assets() -> dict[str, Asset]:
    """Every file by its path. Requests look a path up here, so none of them reaches the disk."""
    return dict(_below(files("shopwolf.adapters.web") / "static", ""))


def _below(folder: Traversable, prefix: str) -> Iterator[tuple[str, Asset]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _below(entry, f"{prefix}{entry.name}/")
        elif media_type := _MEDIA_TYPES.get(PurePath(entry.name).suffix):
            yield prefix + entry.name, Asset(entry.read_text(encoding="utf-8"), media_type)
