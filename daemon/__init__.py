"""Events, live state and the policies. No I/O, no clock. Only `Scheduler` is public."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shopwolf.daemon.scheduler import Scheduler

__all__ = ["Scheduler"]


def __getattr__(name: str) -> object:
    """Loaded on first use, so that importing one room does not import them all."""
    if name != "Scheduler":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from shopwolf.daemon.scheduler import Scheduler

    return Scheduler
