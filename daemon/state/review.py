"""What the policy remembers of its last search, so that it searches again only with reason."""

from typing import NamedTuple


class Review(NamedTuple):
    """Stored as a JSON array, so new fields go last.

    quiet: whether the plan or its facts have changed since the last quiet search.
    drift: seconds by which the floor has gained or lost since the last complete search.
    """

    quiet: bool = False
    drift: int = 0
