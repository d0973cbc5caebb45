"""Ledger entries that only a retraction needs go long before the journal's retention is over."""

import json
from collections.abc import Sequence

from shopwolf.config import limits
from shopwolf.config.times import DAY
from shopwolf.daemon.admission.ledger import Ledger

# A retraction reaches back through earlier retractions to their targets, so it needs some room.
_KEPT = 4 * limits.RETRACTION_DAYS * DAY
_QUEUE = "expiring"
# More than one, so that the queue also shrinks after a busy month.
_AT_ONCE = 3


def schedule(keys: Sequence[str], ledger: Ledger, now: int) -> None:
    """Queue these keys for deletion, and delete a few whose time has come."""
    first, end = json.loads(ledger.get(_QUEUE) or "[0, 0]")
    ledger.put(f"{_QUEUE}:{end}", json.dumps([now, keys]))
    for number in range(first, min(first + _AT_ONCE, end)):
        written, old = json.loads(ledger.get(f"{_QUEUE}:{number}") or "[0, []]")
        if written > now - _KEPT:
            break
        for key in (*old, f"{_QUEUE}:{number}"):
            ledger.delete(key)
        first += 1
    ledger.put(_QUEUE, json.dumps([first, end + 1]))
