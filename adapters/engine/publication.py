"""Which plans and machine queues go into the outbox, and when.

A floor reports all day, and most reports move nothing. Their decisions and their machines' queues
go out at once. The whole plan follows a little later, once for all of them. A large plan takes
longer to write out than a small event to decide, so it follows right behind the decision.
"""

from collections.abc import Mapping, Sequence
from math import inf
from time import monotonic
from typing import NamedTuple

from shopwolf.adapters.engine.snapshot import RevisedPlan
from shopwolf.adapters.journal.encoding import encode, pack
from shopwolf.adapters.journal.journal import Journal
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.explain.views import machine_queue, machine_queues
from shopwolf.daemon.messages.documents import QueueDocument
from shopwolf.daemon.messages.events import Event, Report
from shopwolf.daemon.state.state import State

CATCH_UP_SECONDS = 2.0
# Writing out a plan of more operations would hold up the next report, even if this one moved work.
LARGE_PLAN = 1_500

Queues = Mapping[str, QueueDocument]


class Publication(NamedTuple):
    """A revision's packed plan with every queue, or else only the queues that cannot wait."""

    revision: int
    plan: bytes | None
    queues: Queues


def in_full(plan: RevisedPlan) -> Publication:
    state, document = plan.state, plan.document
    return Publication(state.revision, pack(encode(document)), machine_queues(state, document))


def follows_at_once(step: Decided) -> bool:
    """Whether the decision goes ahead. A search has kept time for writing its plan."""
    is_searched = any(decision["mode"] == "complete" for decision in step.decisions)
    return len(step.state.operations) > LARGE_PLAN and not is_searched


def may_wait(events: Sequence[Event], step: Decided) -> bool:
    """Whether the plan can wait for further reports."""
    if not events or not all(isinstance(event, Report) for event in events):
        return False
    moved = (decision["changes"]["operations_moved"] for decision in step.decisions)
    return len(step.state.operations) > LARGE_PLAN or not any(moved)


def of_reports(before: State, state: State, reports: Sequence[Event]) -> Publication:
    """The queues of the machines on which the reported operations run, or were to run."""
    machines = {
        operation.machine
        for order in {report.order for report in reports if isinstance(report, Report)}
        for known in (before, state)
        for operation in known.by_order.get(order, ())
        if before.marks.get(operation.key) != state.marks.get(operation.key)
    }
    listed = sorted(machines & state.shop.stage_of.keys())
    return Publication(state.revision, None, {m: machine_queue(state, m) for m in listed})


class Publications:
    """What has gone into the outbox. `add` and `note` belong in one turn at the journal."""

    def __init__(self, journal: Journal, current: RevisedPlan | None) -> None:
        self._journal = journal
        stored = journal.loaded.plan
        self.revision = stored["revision"] if stored else 0
        is_behind = current is not None and current.state.revision != self.revision
        self._due = -inf if is_behind else inf
        self._queues: Queues = {}
        if current is not None and not is_behind:
            self._queues = machine_queues(current.state, current.document)

    @property
    def is_due(self) -> bool:
        return monotonic() >= self._due

    def add(self, new: Publication) -> None:
        """An empty payload takes the retained queue of a machine that is gone off the broker."""
        if new.revision <= self.revision:
            return
        if new.plan is not None:
            self._journal.add_plan(new.plan)
        queues, old = self._merged(new), self._queues
        for machine, queue in queues.items():
            if machine not in old or old[machine]["operations"] != queue["operations"]:
                self._journal.outbox.add_queue(machine, encode(queue))
        for machine in sorted(old.keys() - queues.keys()):
            self._journal.outbox.add_queue(machine, b"")

    def note(self, new: Publication, latest_revision: int) -> None:
        """Call it once the transaction of `add` has held."""
        if new.revision > self.revision:
            self._queues = self._merged(new)
            if new.plan is not None:
                self.revision, self._due = new.revision, inf
        if latest_revision > self.revision:
            self._due = min(self._due, monotonic() + CATCH_UP_SECONDS)

    def repeat(self) -> None:
        with self._journal.writing():
            if self.revision:
                self._journal.outbox.add_plan()
            for machine, queue in self._queues.items():
                self._journal.outbox.add_queue(machine, encode(queue))

    def _merged(self, new: Publication) -> Queues:
        """A plan that catches up may have been overtaken by a report meanwhile."""
        if new.plan is None:
            return {**self._queues, **new.queues}
        later = {m: queue for m, queue in self._queues.items() if queue["revision"] > new.revision}
        return {**new.queues, **later}
