"""A step, encoded once for the journal and the bus."""

from collections.abc import Mapping
from typing import NamedTuple

from shopwolf.adapters.journal.encoding import encode, pack
from shopwolf.adapters.journal.records import SearchRecord, StepRecord
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.explain.views import machine_queues
from shopwolf.daemon.messages.documents import QueueDocument
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import State

Queues = Mapping[str, QueueDocument]


class EncodedStep(NamedTuple):
    """`queues` are those of every machine after the step."""

    step: Decided
    record: StepRecord
    queues: Queues


def prepare(
    before: State, queues: Queues, step: Decided, search: SearchRecord | None
) -> EncodedStep:
    state = step.state
    new_queues = queues if step.plan is None else machine_queues(state, step.plan)
    record = StepRecord(
        time=state.time,
        shop=None if state.shop is before.shop else state.shop,
        search=search,
        state=pack(encode(storage.dump(state))),
        plan=None if step.plan is None else pack(encode(step.plan)),
        queues=_changes(queues, new_queues),
        decision=encode(step.decisions[0]) if step.decisions else None,
    )
    return EncodedStep(step, record, new_queues)


def _changes(before: Queues, after: Queues) -> dict[str, bytes]:
    """An empty payload takes the retained queue of a machine that is gone off the broker."""
    changed = {
        machine: encode(queue)
        for machine, queue in after.items()
        if machine not in before or before[machine]["operations"] != queue["operations"]
    }
    return changed | {machine: b"" for machine in before if machine not in after}
