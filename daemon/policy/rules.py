"""Every rule of the daemon, in one table.

After each step, whichever row was taken:

1. The plan has passed the checker.
2. Started work is where it was, unless the floor itself said otherwise, and nothing new lies in
   the past.
3. Every order is wholly in the plan, or else it is waiting, blocked or cancelled.
4. While any order waits, a cycle is running, and its end is a wake-up. A blocked order returns
   with the event that frees it.
5. A cycle's end stays put. Only work that turns out to be unfinished after that end prolongs it.
6. `search` was called at most once.

The first row whose condition holds is taken. `partial` turns into `complete` where it cannot keep
the due dates, and `reconsider` and `keep_dates` where that pays. So the rule names what called
for a change, and the mode what was done. Under `guarded`, `good_news` then tries to cut what
lateness is left.
"""

from collections.abc import Callable
from typing import NamedTuple

from shopwolf.daemon.messages.documents import Rule, Trigger
from shopwolf.daemon.policy.actions import (
    Outcome,
    Search,
    complete,
    keep,
    keep_dates,
    left_shift,
    partial,
    reconsider,
    repair,
    restore,
)
from shopwolf.daemon.policy.free_time import (
    idles_while_orders_wait,
    idles_while_work_is_ready,
    regained_a_machine,
)
from shopwolf.daemon.policy.situation import Situation


class Row(NamedTuple):
    """Without a `trigger` of its own, a row takes the one that the step's events give."""

    rule: Rule
    when: Callable[[Situation], object]
    action: Callable[[Situation, Search], Outcome]
    trigger: Trigger | None = None


# fmt: off
RULES = (
    # The cycle
    Row("no_cycle",        lambda s: s.needs_a_cycle,                            complete, "start"),
    Row("requested",       lambda s: s.requested and s.state.has_open_work,      complete),
    Row("cycle_end",       lambda s: s.cycle_ends_by("cycle_end"),               complete, "cycle"),
    Row("out_of_work",     lambda s: s.cycle_ends_by("out_of_work"),             complete, "cycle"),
    Row("max_wait",        lambda s: s.cycle_ends_by("max_wait"),                complete, "cycle"),
    Row("retracted",       lambda s: s.returns_to_earlier_plan,                  restore),
    # What calls for a new plan whatever S is
    Row("machine_lost",    lambda s: s.repair.drops_work,                        complete),
    Row("always",          lambda s: s.policy == "always" and s.disturbed,       complete),
    Row("repair_too_late", lambda s: s.floor_departed and s.repair.made_late,    keep_dates),
    Row("higher_priority", lambda s: s.outranking,                               complete),
    # Machine time has come free
    Row("machine_back",    lambda s: regained_a_machine(s.before, s.state),      reconsider),
    Row("blocked",         lambda s: s.blocking_frees_time,                      reconsider),
    # The paper's rule, then the guards
    Row("above_threshold", lambda s: s.cancellations_decide,                     left_shift),
    Row("above_threshold", lambda s: s.above_threshold,                          partial),
    Row("due_date_guard",  lambda s: s.endangered,                               partial),
    Row("unplaced_work",   lambda s: s.cannot_wait,                              partial),
    Row("idle_shop",       lambda s: idles_while_orders_wait(s.repair.state),    partial),
    Row("idle_shop",       lambda s: idles_while_work_is_ready(s.repair),        left_shift),
    # The least that keeps the plan feasible
    Row("repair_too_late", lambda s: s.repair.made_late,                         keep_dates),
    Row("shop_changed",    lambda s: s.repair.is_needed and s.shop_changed,      repair),
    Row("early_finish",    lambda s: s.time_gained and s.repair.brings_forward,  repair),
    Row("floor_departure", lambda s: s.repair.is_needed and s.floor_departed,    repair),
    Row("plan_infeasible", lambda s: s.repair.is_needed,                         repair),
    # Nothing moves
    Row("below_threshold", lambda s: s.s is not None,                            keep),
    Row("blocked",         lambda s: s.newly_blocked,                            keep),
    Row("shop_changed",    lambda s: s.shop_changed,                             keep),
    Row("pinned",          lambda s: s.state.pins.keys() - s.before.pins.keys(), keep),
    Row("no_work",         lambda s: s.requested,                                keep),
    Row("plan_holds",      lambda s: True,                                       keep),
)
# fmt: on


def choose(situation: Situation) -> Row:
    return next(row for row in RULES if row.when(situation))
