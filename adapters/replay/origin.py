"""Where the replay of an export starts, and whether it can repeat the live run."""

from collections.abc import Collection
from importlib.metadata import version

from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.adapters.replay.log import Log, Warn
from shopwolf.adapters.replay.parsing import Record
from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import State


def starting_state(start: Record, threads: int) -> State:
    assert start.shop is not None
    return state_in(start, on_threads(start.shop, threads))


def state_in(record: Record, shop: Shop) -> State:
    try:
        return storage.load(record.fields["state"], shop)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"line {record.line}: the state in it cannot be read") from error


def can_repeat(log: Log, shop: Shop, insisted: Collection[str], warn: Warn) -> bool:
    """It can if the daemon ever ran with this shop. If not, the user is asking "what if".

    Solver settings count only where `insisted` on, since the daemon may have had them as flags.
    """
    if log.start is None:
        return False
    differences = min((_differences(shop, live, insisted) for live in log.shops[::-1]), key=len)
    if differences or log.edited:
        what = ", ".join(differences) or "added events"
        warn(f"this differs from the live run in {what}, so its events are decided anew")
        return False
    return True


def is_of_this_release(log: Log, warn: Warn) -> bool:
    """If not, the work that its searches recorded means nothing to this release's search."""
    fields = log.start.fields if log.start else {}
    exporter, form = fields.get("version"), fields.get("format", 1)
    if not (same := exporter == version("shopwolf") and form == len(MIGRATIONS)):
        warn(
            f"the log is from Shopwolf {exporter} (journal format {form}), "
            "so this release may decide otherwise"
        )
    return same


def _differences(given: Shop, live: Shop, insisted: Collection[str]) -> list[str]:
    parts = [name for name in Shop.model_fields if name != "solver"]
    return [name for name in parts if getattr(given, name) != getattr(live, name)] + [
        f"solver.{name}"
        for name in insisted
        if name != "threads" and getattr(given.solver, name) != getattr(live.solver, name)
    ]


def on_threads(shop: Shop, threads: int) -> Shop:
    """The number of threads is this host's affair, and changes no plan."""
    return shop.model_copy(update={"solver": shop.solver.model_copy(update={"threads": threads})})
