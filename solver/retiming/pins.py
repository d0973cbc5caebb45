"""Operations that are pinned to a start. They and their batches' earlier steps are reservations."""

from collections.abc import Collection, Iterator, Mapping

from shopwolf.config.times import HOUR
from shopwolf.solver.availability import FOREVER
from shopwolf.solver.model import Key, Problem
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.retiming.floor import BatchId, Floor
from shopwolf.solver.retiming.planner import Planner

# How much sooner than in an empty shop a pin's earlier steps are tried, one after the other.
_MARGINS = (0, HOUR, 4 * HOUR, 16 * HOUR, 64 * HOUR, FOREVER)
_ROUNDS = 3


def pinned_starts(problem: Problem, batches: Mapping[BatchId, OpenBatch]) -> dict[Key, int]:
    """The pins with a start, of operations that can reach their machine; the earliest first."""
    found = []
    for key, (machine, start) in problem.pins.items():
        usable = batches[key[:2]].usable if key[:2] in batches else {}
        if start is not None and machine in usable.get(key[2], ()) and all(usable.values()):
            found.append((start, key))
    return {key: start for start, key in sorted(found)}


def reservations(problem: Problem, batches: Mapping[BatchId, OpenBatch]) -> set[Key]:
    reserved = set()
    for order, number, pinned in pinned_starts(problem, batches):
        names = list(batches[order, number].times)
        reserved |= {(order, number, name) for name in names[: names.index(pinned) + 1]}
    return reserved


def retimed(
    problem: Problem,
    batches: Mapping[BatchId, OpenBatch],
    not_before: Mapping[Key, int] | None = None,
) -> Planner:
    """The plan followed. Pins that this would push are placed first, and the rest round them."""
    starts = pinned_starts(problem, batches)
    best = Planner(Floor(problem), batches, not_before)
    if not starts:
        best.follow_plan()
        return best
    empty = best.copy()
    best.follow_plan()
    missed = least = _missed(best, starts)
    first: set[Key] = set()
    for round_ in range(1, _ROUNDS + 1):
        if missed.keys() <= first:
            break
        first |= starts.keys() if round_ == _ROUNDS else missed.keys()
        planner = Reserver(problem, starts).reserve(empty, first)
        if _harm(_missed(planner, {key: starts[key] for key in first})) >= _harm(least):
            break
        planner.follow_plan()
        if _harm(missed := _missed(planner, starts)) < _harm(least):
            best, least = planner, missed
    return best


def _missed(planner: Planner, starts: Mapping[Key, int]) -> dict[Key, int]:
    """The pins that do not hold, and by how much."""
    machines = {planner.floor.problem.pins[key].machine for key in starts}
    placed = {s.op.key: s.op.start for m in machines for s in planner.floor.queues[m][1:]}
    return {key: miss for key, at in starts.items() if (miss := abs(placed.get(key, 0) - at))}


def _harm(missed: Mapping[Key, int]) -> tuple[int, int]:
    return len(missed), sum(missed.values())


class Reserver:
    """Places pins, with the earlier steps that they need, ahead of all other work."""

    def __init__(self, problem: Problem, starts: Mapping[Key, int]) -> None:
        self._starts = starts
        batches = {key[:2] for key in starts}
        self._planned = {op.key: op for op in problem.planned if op[:2] in batches}

    def reserve(self, planner: Planner, keys: Collection[Key]) -> Planner:
        """A planner with these pins placed: first those that hold, then those that are pushed."""
        pushed = []
        for key, start in self._starts.items():
            if key in keys:
                if holding := self._by(planner, key, start):
                    planner = holding
                else:
                    pushed.append(key)
        for key in pushed:
            soonest, start = self._attempt(planner, key, 0, FOREVER, any_machine=True)
            planner = self._by(planner, key, start) or soonest
        return planner

    def _by(self, planner: Planner, key: Key, start: int) -> Planner | None:
        """The pin placed by that start, with its earlier steps moved as little as will do."""
        is_next = [step.name for step in planner.steps_left(key[:2])[:1]] == [key[2]]
        attempts = [(margin, False) for margin in _MARGINS] + [(FOREVER, True)]
        for margin, any_machine in attempts[: 1 if is_next else None]:
            placed, reached = self._attempt(planner, key, start, margin, any_machine)
            if reached <= start:
                return placed
        return None

    def _attempt(
        self, planner: Planner, key: Key, start: int, margin: int, any_machine: bool
    ) -> tuple[Planner, int]:
        planner, name, reached = planner.copy(), key[:2], 0
        for own, machine, last_start in reversed(list(self._way_back(planner, key, start))):
            planned = self._planned.get(own)
            not_before = min(last_start - margin, planned.start if planned else FOREVER)
            chosen = None if any_machine else machine
            place = planner.find(name, chosen, self._starts.get(own, not_before), planned)
            planner.reserve(place)
            reached = place.slot.op.start
        return planner, reached

    def _way_back(self, planner: Planner, key: Key, start: int) -> Iterator[tuple[Key, str, int]]:
        """The pinned step and the unplaced ones before it, each with a machine and last start."""
        batch, steps = planner.batches[key[:2]], list(planner.steps_left(key[:2]))
        while steps and steps[-1].name != key[2]:
            steps.pop()
        leave_by = None
        for step in reversed(steps):
            own, times = (key[0], key[1], step.name), batch.usable[step.name]
            planned = self._planned.get(own)
            quickest = min(times, key=times.__getitem__)
            machine = planned.machine if planned and planned.machine in times else quickest
            if leave_by is not None:
                clock = planner.floor.clock(machine, step.uses)
                start = clock.retreat(leave_by - step.wait, times[machine])
            yield own, machine, start
            leave_by = start - step.stage.transport
