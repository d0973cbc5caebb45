"""Why an order is late."""

from typing import Literal

from typing_extensions import TypedDict


class LateReason(TypedDict):
    """The main cause of an order's lateness, with one sentence for a planner."""

    cause: Literal["impossible", "queue", "closed", "breakdown"]
    machine: str | None
    behind: list[str]
    why: str
