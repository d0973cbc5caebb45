"""What a subscriber can tell after the soak. It believes no receipt, no metric and no journal."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

Document = dict[str, Any]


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

    def is_wrong(plan: Document) -> bool:
        so_far = (one for one in events if revision_of.get(one["id"], 0) <= plan["revision"])
        return _open_orders(plan) != _books(so_far)

    return Audit(
        lost=sum(applied[event["id"]] == 0 for event in events),
        doubled=sum(count > 1 for count in applied.values()),
        wrong_plans=sum(map(is_wrong, plans)),
        forked_revisions=sum(count > 1 for count in revisions.values()),
    )


def _distinct(documents: Iterable[Document]) -> list[Document]:
    return list({json.dumps(one, sort_keys=True): one for one in documents}.values())


def _books(events: Iterable[Document]) -> list[tuple[str, int]]:
    """Each open order with its pieces. Only a cancellation has no quantity."""
    latest = {event["order"]: event.get("quantity") for event in events}
    return sorted((order, pieces) for order, pieces in latest.items() if pieces)


def _open_orders(plan: Document) -> list[tuple[str, int]]:
    return sorted(
        (one["order"], one["quantity"]) for one in plan["orders"] if one["state"] != "cancelled"
    )
