"""A refolded order goes back into the state. Work that the retraction leaves alone stays put."""

from collections.abc import Sequence, Set
from dataclasses import replace

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.history import Note
from shopwolf.daemon.facts.undo.refolding import images
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.state import pruning
from shopwolf.daemon.state.state import Mark, State
from shopwolf.solver.model import Key, Operation


def merged(
    state: State, alone: State | None, notes: Sequence[Note], turned: Set[str]
) -> tuple[State, list[Operation]]:
    """The state with the order as `alone` has it, and the work that has not started after all.

    `turned` are the events that become void, or stand again. What they touched is in doubt.
    """
    name = history.name_of(notes[0].subject)
    if alone is None:
        return replace(pruning.without_orders(state, {name}), last_runs=state.last_runs), []
    touched = images([note for note in notes if not turned.isdisjoint(note.causes)])
    doubted = {key for image in touched for key in image.work}
    old, new = (
        state.orders[name].batches if name in state.orders else (),
        alone.orders[name].batches,
    )
    numbers = range(1, max(len(old), len(new)) + 1)
    resized = {n for n in numbers if old[n - 1 : n] != new[n - 1 : n]}

    copy = WorkingCopy(replace(state, orders={**state.orders, **alone.orders}), Findings())
    unstarted, returning = doubted - _started_at_first(notes, state), []
    for number in sorted(resized | {key[1] for key in doubted}):
        returning += _take_batch(copy, alone, (name, number), doubted, unstarted)
    copy.pins = {key: pin for key, pin in copy.pins.items() if key[0] != name} | dict(alone.pins)
    pending = {other: one for other, one in state.pending.items() if other != name}
    if (earlier := images(notes)[0].pending) is not None:
        pending[name] = earlier
    return replace(copy.close(), pending=pending), returning


def _started_at_first(notes: Sequence[Note], state: State) -> set[Key]:
    """The operations that the clock had started when an event first touched them."""
    started: dict[Key, bool] = {}
    for note, image in zip(notes, images(notes), strict=True):
        for key, (op, _) in image.work.items():
            started.setdefault(key, op is not None and op.start < note.time)
    by_clock = state.shop.policy.progress == "clock"
    return {key for key, yes in started.items() if yes and by_clock}


def _take_batch(
    copy: WorkingCopy, alone: State, batch: tuple[str, int], doubted: Set[Key], unstarted: Set[Key]
) -> list[Operation]:
    """Once a step turns out not to have started, the batch's later steps have not either."""
    if batch[1] > len(copy.orders[batch[0]].batches):
        copy.drop(copy.of_batch(*batch))
        return []
    stopped, returning = False, list[Operation]()
    for step in copy.route(batch[0]).steps:
        key = (*batch, step.name)
        current, refolded = copy.operations.get(key), alone.plan.by_key.get(key)
        was, mark = copy.marks.get(key, Mark()), alone.marks.get(key, Mark())
        if refolded and mark.begun:
            # Another order's report may have ended it, which refolding this one cannot know.
            if current and key not in doubted and was.done and not mark.done:
                refolded, mark = current, mark._replace(done=True)
            copy.put(refolded, mark)
        elif stopped or key in unstarted or (was.begun and key not in doubted):
            stopped = True
            copy.drop([current] if current else [])
            returning += filter(None, [refolded if key in doubted else current])
        elif refolded and key in doubted:
            copy.marks.pop(key, None)
            copy.put(refolded, alone.marks.get(key))
        elif current and was.left != mark.left:
            copy.marks[key] = was._replace(left=mark.left)
    for operation in copy.started_in(*batch):
        pieces.requantify(copy, operation)
    return returning
