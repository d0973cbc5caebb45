"""The repair after a planner has moved work. Kept sequences would make all behind it wait."""

from shopwolf.daemon.policy import payoff
from shopwolf.daemon.state.solver_input import with_plan
from shopwolf.daemon.state.state import State
from shopwolf.solver import checker, retiming
from shopwolf.solver.model import Problem


def has_moved_work(before: State, state: State) -> bool:
    """Whether a new pin has given an operation another start or machine."""
    new = ((key, pin) for key, pin in state.pins.items() if pin != before.pins.get(key))
    return any(
        pin.start is not None and pin != (op.machine, op.start)
        for key, pin in new
        if (op := before.plan.by_key.get(key))
    )


def least_late(problem: Problem, repaired: State) -> State:
    """`repaired`, or a plan in which work overtakes, if that is less late."""
    kept = [*retiming.held(problem), *(op for op in problem.planned if op.key in problem.pins)]
    best = repaired
    for catch_up in (False, True) if problem.shop.policy.finish_ahead is None else (False,):
        if not (tardiness := payoff.tardiness(best, {})):
            break
        rival = with_plan(repaired, operations := retiming.overtaking(problem, catch_up=catch_up))
        ours, theirs = rival.plan.by_key, repaired.plan.by_key
        if (
            payoff.tardiness(rival, {}) < tardiness
            and ours.keys() == theirs.keys()
            and all(ours[op.key].start <= theirs[op.key].start for op in kept if op.key in ours)
            and not checker.violations(problem, operations, whole=False)
        ):
            best = rival
    return best
