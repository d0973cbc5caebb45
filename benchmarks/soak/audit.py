"""What a subscriber can tell after the soak. It believes no receipt, no metric and no journal."""

import json
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

Document = dict[str, Any]

_CLOSED = ("cancelled", "finished")


class Audit(NamedTuple):
    """`wrong_plans` differ from the sender's own books. A forked revision names two plans."""

    lost: int
    doubled: int
    wrong_plans: int
    forked_revisions: int


def audit(
    events: Sequence[Document], decisions: Iterable[Document], plans: Iterable[Document]
) -> Audit:
    """A message may be heard twice, unchanged. Two decisions must not name the same event."""
    decisions, plans = _distinct(decisions), _distinct(plans)
    applied = Counter(name for decision in decisions for name in decision["events"])
    revision_of = {name: one["revision"] for one in decisions for name in one["events"]}
    revisions = Counter(plan["revision"] for plan in plans)

    return Audit(
        lost=sum(applied[event["id"]] == 0 for event in events),
        doubled=sum(count > 1 for count in applied.values()),
        wrong_plans=sum(_are_wrong(plans, events, revision_of)),
        forked_revisions=sum(count > 1 for count in revisions.values()),
    )


def _distinct(documents: Iterable[Document]) -> list[Document]:
    return list({json.dumps(one, sort_keys=True): one for one in documents}.values())


def _are_wrong(
    plans: Iterable[Document], events: Iterable[Document], revision_of: Mapping[str, int]
) -> Iterator[bool]:
    """An event's `quantity` is what its order has open after it."""
    ahead = deque(sorted(events, key=lambda event: revision_of.get(event["id"], 0)))
    books: dict[str, int] = {}
    for plan in sorted(plans, key=itemgetter("revision")):
        while ahead and revision_of.get(ahead[0]["id"], 0) <= plan["revision"]:
            event = ahead.popleft()
            books.pop(event["order"], None)
            if event["quantity"]:
                books[event["order"]] = event["quantity"]
        still_open = (one for one in plan["orders"] if one["state"] not in _CLOSED)
        yield sorted((one["order"], one["quantity"]) for one in still_open) != sorted(books.items())
