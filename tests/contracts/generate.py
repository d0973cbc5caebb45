"""Writes docs/contracts/ from the code: python -m tests.contracts.generate"""

import json
from pathlib import Path

import yaml

from tests.contracts.asyncapi import document
from tests.contracts.schemas import schemas
from tests.contracts.surface import surface

FOLDER = Path(__file__).parents[2] / "docs" / "contracts"
SURFACE = FOLDER / "surface.txt"


def pinned():
    return set(SURFACE.read_text().splitlines()) if SURFACE.exists() else set()


def contracts():
    """The content of each generated file but the surface, by name."""
    found = {f"{name}.schema.json": schema for name, schema in schemas().items()}
    return found | {"asyncapi.yaml": document()}


def main():
    """The surface only ever grows here, so that generating again cannot hide a removal."""
    for name, content in contracts().items():
        if name.endswith(".yaml"):
            text = yaml.safe_dump(content, sort_keys=False, width=100)
        else:
            text = json.dumps(content, indent=2) + "\n"
        (FOLDER / name).write_text(text)
    SURFACE.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())))


if __name__ == "__main__":
    main()
