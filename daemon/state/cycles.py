"""When a cycle ends, and when the daemon must act with no event arriving."""

from dataclasses import replace
from typing import Literal

from shopwolf.daemon.state.state import Cycle, State
from shopwolf.solver.availability import WorkingTime

Ending = Literal["cycle_end", "out_of_work", "max_wait"]

# Overdue work is pushed on after the grace, then after twice as long, and so on this many times.
PUSHES_IN_SILENCE = 8


def has_work(state: State, now: int) -> bool:
    """Whether anything waits, is planned or runs. Blocked work does not count."""
    return bool(state.waiting) or any(
        not state.has_started(op, now) or (op.end > now and not state.is_stuck(op))
        for op in reversed(state.operations)
    )


def work_ends(state: State) -> int:
    """When the last operation ends that has a machine."""
    return max((op.end for op in state.operations if not state.is_stuck(op)), default=0)


def ending(state: State) -> tuple[int, Ending]:
    """When the cycle ends, and why. Only the paper's policy always sits it out."""
    policy = state.shop.policy
    endings: list[tuple[int, Ending]] = [(state.cycle.end if state.cycle else 0, "cycle_end")]
    if policy.name != "paper":
        if not state.planned:
            endings.append((work_ends(state), "out_of_work"))
        elif policy.progress == "clock":
            endings.append((max(op.end for op in state.operations), "out_of_work"))
        undated = (order for order in state.waiting if order.due is None)
        arrivals = (order.arrival for order in undated if not state.by_order[order.id])
        endings += [(arrival + policy.max_wait, "max_wait") for arrival in arrivals]
    return min(endings, key=lambda ending: ending[0])


def lasting_for_its_plan(state: State, start: int) -> State:
    """The state with a cycle from `start` to the end of the plan, or to the cap on its length."""
    end, cap = max(start, work_ends(state)), state.shop.policy.max_cycle
    return replace(state, cycle=Cycle(start, end if cap is None else min(end, state.time + cap)))


def next_wake(state: State) -> int | None:
    """When `decide` has something to do without an event, if ever."""
    if state.silence >= PUSHES_IN_SILENCE and not state.waiting:
        return None
    end = ending(state)[0]
    wakes = [end] if has_work(state, max(end, state.time)) else []
    if state.shop.policy.progress == "reported" and state.silence < PUSHES_IN_SILENCE:
        wakes += _overdue_at(state)
    return min(wakes, default=None)


def _overdue_at(state: State) -> list[int]:
    """For each machine, when its next report will have been overdue for the grace."""
    expected: dict[str, int] = {}
    for op in state.operations:
        if op.machine not in expected and not state.is_done(op, state.time):
            expected[op.machine] = op.end if state.has_started(op, state.time) else op.start
    shop, grace = state.shop, state.shop.policy.grace * 2**state.silence
    return [
        WorkingTime(shop.calendar_of(machine), shop.zone, due).advance(due, grace)
        for machine, due in expected.items()
        if machine not in state.lost
    ]
