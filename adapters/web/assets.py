"""The board's static files, read from the package."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import NamedTuple

# Stated here because a host's own table may map .js to a type that browsers refuse to run.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class Asset(NamedTuple):
    text: str
    media_type: str


@cache
def assets() -> dict[str, Asset]:
    """Every file by name. Requests look a name up here, so none of them reaches the disk."""
    folder = files("shopwolf.adapters.web") / "static"
    return {
        entry.name: Asset(entry.read_text(encoding="utf-8"), media_type)
        for entry in sorted(folder.iterdir(), key=lambda entry: entry.name)
        if (media_type := _MEDIA_TYPES.get(PurePath(entry.name).suffix))
    }
