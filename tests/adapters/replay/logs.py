"""Small synthetic logs."""

import json

from shopwolf.adapters.replay.run import Replay
from tests.support.engines import order, tiny_shop
from tests.support.shops import at

EVENTS = [
    order("SO-1", quantity=10, due_in=25, time=at(0)),
    order("SO-2", "B", 6, due_in=30, time=at(0)),
    order("rush", "B", 4, due_in=6, time=at(2)),
    order("SO-3", quantity=2, time=at(3)),
    {"id": "c", "type": "order.cancelled", "order": "SO-3", "time": at(4)},
]


def as_lines(events):
    return [event if isinstance(event, str) else json.dumps(event) for event in events]


def run(events, shop_file=None, **more):
    """The replay, its turns and its warnings."""
    warnings = []
    replay = Replay(shop_file or tiny_shop(), as_lines(events), warn=warnings.append, **more)
    return replay, list(replay), warnings


def decisions(turns):
    return [decision for turn in turns for decision in turn.decisions]


def plans(turns):
    return [turn.plan for turn in turns if turn.plan]
