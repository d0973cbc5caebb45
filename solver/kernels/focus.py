"""Which operation is worth moving: one that holds up a late order or the plan's end."""

from shopwolf.solver.kernels.chain import Chain, position_of
from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.rng import Rng, below
from shopwolf.solver.kernels.score import finish
from shopwolf.solver.kernels.tables import Tables, signed
from shopwolf.solver.kernels.timing import arrival


@routine
def offender(tables: Tables, chain: Chain, prefer_late: bool, rng: Rng) -> int:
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


@routine
def critical_operation(tables: Tables, chain: Chain, batch: int, rng: Rng) -> tuple[int, int]:
    """Stage and batch of an operation drawn from the run of waits that ends with `batch`."""
    stage = signed(tables.came_from[len(tables.transport), batch]) - 1
    chosen, seen = (stage, batch), 0
    while stage >= 0:
        position = position_of(chain, stage, batch)
        while position >= 0:
            batch = signed(chain.sequence[stage, position])
            seen += 1
            if below(rng, seen) == 0:
                chosen = (stage, batch)
            position = _ahead_on_machine(chain, stage, position)
            if position >= 0:
                freed = chain.timetable.end[stage + 1, chain.sequence[stage, position]]
                if freed < arrival(tables, chain.timetable, stage, batch) + below(rng, 2):
                    break
        stage = signed(tables.came_from[stage, batch]) - 1
    return chosen
