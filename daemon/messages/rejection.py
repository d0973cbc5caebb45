"""What stands in the place of an event that cannot be used."""

from typing import NamedTuple


class Rejection(NamedTuple):
    """A message that is no usable event, with as much of its identity as could be read."""

    id: str | int | None
    source: str | None
    type: str | None
    reason: str
    message: str
    order: str | None = None
