"""Small changes to a chain. Each keeps it valid; none works out the new times."""

from shopwolf.solver.kernels.chain import Chain, position_of
from shopwolf.solver.kernels.compiler import inline, routine
from shopwolf.solver.kernels.rng import Rng, below, uniform
from shopwolf.solver.kernels.tables import NEW, Tables, move_entry, signed


@inline
def _redraw_machine(tables: Tables, chain: Chain, stage: int, batch: int, rng: Rng) -> None:
    """Another eligible machine, if there is one."""
    first = signed(tables.first_machine[stage])
    count = signed(tables.first_machine[stage + 1]) - first
    skip = below(rng, count)
    for step in range(count):
        machine = first + (skip + step) % count
        if tables.duration[batch, machine] and machine != chain.timetable.machine[stage, batch]:
            chain.timetable.machine[stage, batch] = machine
            return


@inline
def _let_go(tables: Tables, chain: Chain, stage: int, batch: int, forward: bool) -> None:
    """An operation sent forward is free to start early; one sent back keeps to its old start."""
    chain.not_before[stage, batch] = 0 if forward else tables.old_start[stage, batch]


@routine
def shift(
    tables: Tables, chain: Chain, stage: int, batch: int, other: int, redraw: bool, rng: Rng
) -> None:
    """Put the batch just past another in the sequence, and perhaps on another machine."""
    origin, target = position_of(chain, stage, batch), position_of(chain, stage, other)
    if target < chain.length[stage]:
        move_entry(chain.sequence[stage], origin, target)
        _let_go(tables, chain, stage, batch, target < origin)
    if redraw:
        _redraw_machine(tables, chain, stage, batch, rng)


@routine
def swap(tables: Tables, chain: Chain, stage: int, batch: int, other: int, machines: bool) -> None:
    """Exchange two batches' places in the sequence, and perhaps their machines."""
    origin, target = position_of(chain, stage, batch), position_of(chain, stage, other)
    if target == chain.length[stage]:
        return
    chain.sequence[stage, origin], chain.sequence[stage, target] = other, batch
    _let_go(tables, chain, stage, batch, target < origin)
    _let_go(tables, chain, stage, other, origin < target)
    assigned = chain.timetable.machine[stage]
    ours, theirs = assigned[batch], assigned[other]
    if machines and tables.duration[batch, theirs] and tables.duration[other, ours]:
        assigned[batch], assigned[other] = theirs, ours


@inline
def cross_over(
    tables: Tables, chain: Chain, stage: int, batch: int, other: int, reach: int
) -> None:
    """Exchange the work of two batches' machines over the next `reach` positions."""
    assigned = chain.timetable.machine[stage]
    ours, theirs = assigned[batch], assigned[other]
    origin = position_of(chain, stage, batch)
    for position in range(origin, min(origin + reach, chain.length[stage])):
        moved = chain.sequence[stage, position]
        if assigned[moved] == ours and tables.duration[moved, theirs]:
            assigned[moved] = theirs
        elif assigned[moved] == theirs and tables.duration[moved, ours]:
            assigned[moved] = ours


@inline
def send_home(tables: Tables, chain: Chain, stage: int, batch: int) -> None:
    """Undo a move: back to the machine and the place in time of the previous plan."""
    old_start, machine = tables.old_start[stage, batch], tables.old_machine[stage, batch]
    if old_start == NEW or not tables.duration[batch, machine]:
        return
    target = 0
    for position in range(chain.length[stage]):
        other = chain.sequence[stage, position]
        target += other != batch and chain.timetable.start[stage, other] < old_start
    move_entry(chain.sequence[stage], position_of(chain, stage, batch), target)
    chain.timetable.machine[stage, batch] = machine
    chain.not_before[stage, batch] = old_start


@inline
def slide(tables: Tables, chain: Chain, stage: int, batch: int, rng: Rng) -> None:
    """Let an operation start earlier than it did, or hold it nearer to its old start."""
    start, old_start = chain.timetable.start[stage, batch], tables.old_start[stage, batch]
    if start < old_start and uniform(rng) < 0.8:
        share = min(1.0, 1.5 * uniform(rng))
        chain.not_before[stage, batch] = start + int(share * (old_start - start))
    else:
        chain.not_before[stage, batch] = 0
