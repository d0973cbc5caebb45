"""Which operation is worth moving: one that holds up a late order, the end or displaced work."""

from typing import NamedTuple

from shopwolf.solver.kernels.chain import Chain, position_of
from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.score import finish
from shopwolf.solver.kernels.tables import NEW, Tables, signed
from shopwolf.solver.kernels.timing import arrival


class Focus(NamedTuple):
    """Shares of the moves, by what their operation holds up. The rest take any operation."""

    late: float = 0.0  # a late order, or else the plan's end
    end: float = 0.0
    displaced: float = 0.0  # work that has left its place in the previous plan


@inline
def _any_operation(tables: Tables, rng: Rng) -> tuple[int, int]:
    while True:
        stage, batch = below(rng, len(tables.transport)), below(rng, len(tables.duration))
        if tables.is_open[stage, batch]:
            return stage, batch


@inline
def _displaced(tables: Tables, chain: Chain, rng: Rng) -> tuple[int, int]:
    """An operation that is not where the previous plan had it, if a few draws find one."""
    for _ in range(12):
        stage, batch = _any_operation(tables, rng)
        old_start = tables.old_start[stage, batch]
        if old_start == NEW or chain.timetable.start[stage, batch] != old_start:
            break
        if chain.timetable.machine[stage, batch] != tables.old_machine[stage, batch]:
            break
    return stage, batch


@inline
def _offender(tables: Tables, chain: Chain, prefer_late: bool, rng: Rng) -> int:
    """Some late batch if that is preferred and there is one, else the batch that ends last."""
    count = len(tables.duration)
    batch = last = below(rng, count)
    latest = 0
    for _ in range(count):
        end = finish(tables, chain.timetable, batch)
        if end > latest:
            last, latest = batch, end
        batch = batch + 1 if batch + 1 < count else 0
    chosen, seen = last, 0
    if prefer_late:
        for batch in range(count):
            if finish(tables, chain.timetable, batch) > tables.due[tables.order_of[batch]]:
                seen += 1
                if below(rng, seen) == 0:
                    chosen = batch
    return chosen


@inline
def _ahead_on_machine(chain: Chain, stage: int, position: int) -> int:
    """The position of the operation before this one on its machine, or -1."""
    assigned, sequence = chain.timetable.machine[stage], chain.sequence[stage]
    machine = assigned[sequence[position]]
    position -= 1
    while position >= 0 and assigned[sequence[position]] != machine:
        position -= 1
    return position


@inline
def _critical_operation(
    tables: Tables, chain: Chain, stage: int, batch: int, at_home: bool, rng: Rng
) -> tuple[int, int]:
    """Stage and batch of an operation drawn from the run of waits that ends with the given one.

    With `at_home`, the run goes back no further than an operation that starts as it used to.
    """
    chosen, seen = (stage, batch), 0
    while stage >= 0:
        position = position_of(chain, stage, batch)
        while position >= 0:
            batch = signed(chain.sequence[stage, position])
            seen += 1
            if below(rng, seen) == 0:
                chosen = (stage, batch)
            if at_home and chain.timetable.start[stage, batch] == tables.old_start[stage, batch]:
                return chosen
            position = _ahead_on_machine(chain, stage, position)
            if position >= 0:
                freed = chain.timetable.end[stage + 1, chain.sequence[stage, position]]
                if freed < arrival(tables, chain.timetable, stage, batch) + below(rng, 2):
                    break
        stage = signed(tables.came_from[stage, batch]) - 1
    return chosen


@routine
def choose_operation(tables: Tables, chain: Chain, focus: Focus, rng: Rng) -> tuple[int, int, int]:
    """Stage and batch of an operation, and the batch that it holds up."""
    draw = uniform(rng)
    for_movement = draw >= focus.late + focus.end
    if draw >= focus.late + focus.end + focus.displaced:
        stage, batch = _any_operation(tables, rng)
        return stage, batch, batch
    if for_movement:
        stage, held_up = _displaced(tables, chain, rng)
    else:
        held_up = _offender(tables, chain, draw < focus.late, rng)
        stage = signed(tables.came_from[len(tables.transport), held_up]) - 1
    stage, batch = _critical_operation(tables, chain, stage, held_up, for_movement, rng)
    return stage, batch, held_up
