"""The planned operations that a search must leave where they are."""

from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.retiming.floor import BY_START, BatchId


def held(problem: Problem) -> tuple[Operation, ...]:
    """Those of a feasible `planned` that are frozen or being prepared, by start.

    All that precedes them in their batches and on their machines is held too.
    """
    now, thaw = problem.now, problem.now + problem.shop.policy.freeze
    machines: set[str] = set()
    batches: set[BatchId] = set()
    kept = []
    for op in sorted(problem.planned, key=BY_START, reverse=True):
        begun = (op.changeover_start or now) < now
        if begun or op.start < thaw or op.machine in machines or (batches and op[:2] in batches):
            machines.add(op.machine)
            batches.add(op[:2])
            kept.append(op)
    return tuple(reversed(kept))
