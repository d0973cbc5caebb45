"""Each decision's reason, as one sentence for a planner."""

from collections.abc import Callable, Sequence

from shopwolf.daemon.messages.documents import Mode, Rule
from shopwolf.daemon.messages.events import MachineDown
from shopwolf.daemon.policy.actions import Outcome, Remark
from shopwolf.daemon.policy.situation import Situation

_NAMED = 3


def _listed(noun: str, names: Sequence[str]) -> str:
    """Such as "order A", "orders A and B" or "orders A, B, C and 4 more"."""
    if len(names) == 1:
        return f"{noun} {names[0]}"
    if len(names) > _NAMED:
        return f"{noun}s {', '.join(names[:_NAMED])} and {len(names) - _NAMED} more"
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"


def _degree(situation: Situation, relation: str) -> str:
    threshold = situation.state.shop.policy.threshold
    return (
        f"S = {100 * (situation.s or 0):.1f} % is {relation} the threshold of {100 * threshold:g} %"
    )


def _endangered(situation: Situation) -> str:
    risk = f"{_listed('order', situation.endangered)} would be late if nothing changed"
    if situation.s is None:
        return risk[0].upper() + risk[1:]
    return f"{_degree(situation, 'within')}, but {risk}"


def _lost(situation: Situation) -> str:
    if not (lost := situation.newly_lost):
        return "Planned work has lost its machine"
    return f"The shop has lost {_listed('machine', lost)} until further notice"


def _naming_breakdowns(text: str) -> Callable[[Situation], str]:
    def cause(situation: Situation) -> str:
        down = sorted({one.machine for one in situation.events if isinstance(one, MachineDown)})
        if not down:
            return text[0].upper() + text[1:]
        return f"With {_listed('machine', down)} down, {text}"

    return cause


_CAUSES: dict[Rule, Callable[[Situation], str] | str] = {
    "no_cycle": "No cycle was running",
    "requested": "A new plan was requested",
    "cycle_end": "The cycle has ended with work left",
    "out_of_work": "The plan has run out of work while orders wait",
    "max_wait": "An order without a due date has waited as long as it may",
    "machine_lost": _lost,
    "machine_back": "A machine is back sooner than the plan knew",
    "always": "The policy is to reschedule on every disturbance",
    "repair_too_late": _naming_breakdowns("only pushing work on would make an order late"),
    "above_threshold": lambda situation: _degree(situation, "above"),
    "due_date_guard": _endangered,
    "unplaced_work": "An order that cannot wait has work without a place",
    "shop_changed": "The shop file has changed",
    "floor_departure": _naming_breakdowns("the floor has departed from the plan"),
    "plan_infeasible": "The plan no longer fits the changed orders",
    "below_threshold": lambda situation: _degree(situation, "within"),
    "blocked": "A machine is down until further notice",
    "no_work": "A new plan was requested, but no work is left to place",
    "plan_holds": "The plan still holds",
}
_REMARKS: dict[Remark, str] = {
    "less_tardy": ", and idle time alone would leave more lateness",
    "no_less_tardy": ", and moving other work would not lessen the lateness",
    "lessens_lateness": ", and moving work lessens the lateness",
    "ends_sooner": ", and moving work gets it done sooner",
    "gains_too_little": ", but planning anew would gain too little",
    "no_gap": ", and idle time alone cannot keep the due dates",
}
_EFFECTS: dict[Mode, str] = {
    "none": "nothing moves",
    "left_shift": "the remaining work moves up into the freed time",
    "repair": "only the work that must shift is shifted",
    "complete": "all open work is planned anew",
}


def why(situation: Situation, rule: Rule, outcome: Outcome) -> str:
    cause = _CAUSES[rule]
    text = cause if isinstance(cause, str) else cause(situation)
    remark = _REMARKS[outcome.remark] if outcome.remark else ""
    return f"{text}{remark}, so {_effect(situation, outcome)}."


def _effect(situation: Situation, outcome: Outcome) -> str:
    if outcome.mode == "partial":
        rest = "shifts only as it must" if situation.repair.is_needed else "stays"
        effect = f"idle time takes {_listed('order', situation.to_place)} and the rest {rest}"
    elif outcome.fallback:
        effect = "open work is lined up by due date, as the search failed"
    else:
        effect = _EFFECTS[outcome.mode]
    if outcome.state.cycle != situation.before.cycle and outcome.mode == "complete":
        effect += " in a new cycle"
    if waiting := [o.id for o in outcome.state.waiting if o.id in situation.facts.disturbed]:
        effect += f" and {_listed('order', waiting)} will be planned when the cycle ends"
    if blocked := situation.newly_blocked:
        effect += f", with {_listed('order', blocked)} blocked"
    return effect
