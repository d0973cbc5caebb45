"""Whether the daemon would take an event, so that a file's faults are found before it is sent."""

from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.validation import check_event
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection

INSERTED = "order.inserted"


def fault_of(message: object, shop: Shop, now: int) -> str | None:
    event = read_event(message, shop, now, INSERTED)
    if isinstance(event, Rejection):
        return event.message
    try:
        check_event(event, shop)
    except RefusalError as refusal:
        return str(refusal)
    return None
