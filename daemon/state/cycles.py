"""When a cycle ends, and when the daemon must act with no event arriving."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Literal

from shopwolf.config.times import HOUR
from shopwolf.daemon.state.state import Cycle, State
from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.model import Operation

Ending = Literal["cycle_end", "out_of_work", "max_wait"]

# Overdue work is pushed on after the grace, then after twice as long, and so on this many times.
PUSHES_IN_SILENCE = 8
# A shop that stops for no longer than this is not idle.
_SHORT_BREAK = HOUR
_START, _END = attrgetter("start"), attrgetter("end")


def has_work(state: State, now: int) -> bool:
    """Whether anything waits, is planned or runs. Blocked work does not count."""
    unstarted = any(not state.has_started(op, now) for op in state.planned[-1:])
    return bool(state.waiting) or unstarted or work_ends(state) > now


def work_ends(state: State) -> int:
    """When the last operation ends that has a machine."""
    if not state.lost:
        return max(state.plan.ends.values(), default=0)
    return max((op.end for op in state.operations if not state.is_stuck(op)), default=0)


def ending(state: State) -> tuple[int, Ending]:
    """When the cycle ends, and why. Only the paper's policy always sits it out."""
    policy = state.shop.policy
    endings: list[tuple[int, Ending]] = [(state.cycle.end if state.cycle else 0, "cycle_end")]
    if policy.name != "paper":
        if not state.planned:
            endings.append((work_ends(state), "out_of_work"))
        elif policy.progress == "clock":
            endings.append((max(state.plan.ends.values()), "out_of_work"))
        undated = (order for order in state.waiting if order.due is None)
        arrivals = (order.arrival for order in undated if not state.by_order[order.id])
        endings += [(arrival + policy.max_wait, "max_wait") for arrival in arrivals]
    return min(endings, key=lambda ending: ending[0])


def lasting_for_its_plan(state: State, start: int) -> State:
    """The state with a cycle from `start` to the end of the plan, or to the cap on its length."""
    end, cap = max(start, _released_work_ends(state)), state.shop.policy.max_cycle
    return replace(state, cycle=Cycle(start, end if cap is None else min(end, state.time + cap)))


def _released_work_ends(state: State) -> int:
    """Under `guarded`, work that is released only after all the rest has ended does not count."""
    if state.shop.policy.name != "guarded":
        return work_ends(state)
    ends = {
        name: max((op.end for op in operations if not state.is_stuck(op)), default=0)
        for name, operations in state.plan.by_order.items()
    }
    end = 0
    for release, last in sorted((state.orders[name].release or 0, ends[name]) for name in ends):
        if release > end > state.time:
            break
        end = max(end, last)
    return end


def idle_from(state: State) -> int | None:
    """Under `guarded` and while orders wait, when the plan first leaves the whole shop idle."""
    if state.shop.policy.name != "guarded" or not state.waiting:
        return None
    return next((since for since, _ in standstills(state, _SHORT_BREAK)), None)


def standstills(state: State, least: int) -> Iterator[tuple[int, Operation]]:
    """When the whole shop stops for over `least` working seconds, and the work that ends each."""
    shop, operations = state.shop, state.operations
    if state.lost:
        operations = tuple(op for op in operations if not state.is_stuck(op))
    busy, counted = state.time, 0
    while (index := bisect_right(operations, busy + least, key=_START)) < len(operations):
        # Mostly the last to start shows that the shop is still busy, and the rest need no look.
        if index and operations[index - 1].end > busy:
            busy = operations[index - 1].end
        elif (latest := max(map(_END, operations[counted:index]), default=0)) > busy:
            busy, counted = latest, index
        else:
            op = operations[index]
            hours = WorkingTime(shop.calendar_of(op.machine), shop.zone, busy)
            if hours.advance(busy, least) < (op.changeover_start or op.start):
                yield busy, op
            busy, counted = op.end, index


def next_wake(state: State) -> int | None:
    """When `decide` has something to do without an event, if ever."""
    if state.silence >= PUSHES_IN_SILENCE and not state.waiting:
        return None
    end = ending(state)[0]
    wakes = [end] if has_work(state, max(end, state.time)) else []
    if (idle := idle_from(state)) is not None:
        wakes.append(max(idle, state.time + 1))
    if state.next_loss is not None:
        wakes.append(state.next_loss)
    if state.shop.policy.progress == "reported" and state.silence < PUSHES_IN_SILENCE:
        wakes += _overdue_at(state)
    return min(wakes, default=None)


def _overdue_at(state: State) -> list[int]:
    """For each machine, when its next report will have been overdue for the grace."""
    expected: dict[str, int] = {}
    for machine, queue in state.plan.by_machine.items():
        done = bisect_left(queue, True, key=lambda op: not state.is_done(op, state.time))
        for op in queue[done : done + 1]:
            expected[machine] = op.end if state.has_started(op, state.time) else op.start
    shop, grace = state.shop, state.shop.policy.grace * 2**state.silence
    return [
        WorkingTime(shop.calendar_of(machine), shop.zone, due).advance(due, grace)
        for machine, due in expected.items()
        if machine not in state.lost
    ]
