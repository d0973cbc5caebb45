"""A decision in a planner's words: what happened, why that calls for a change, and what is done."""

from collections.abc import Callable, Iterator

from shopwolf.daemon.explain.happenings import happened
from shopwolf.daemon.explain.wording import counted, duration, listed, moment, saying
from shopwolf.daemon.messages.documents import Rule
from shopwolf.daemon.policy.actions import Outcome, Remark
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.state import State


def why(situation: Situation, rule: Rule, outcome: Outcome) -> str:
    cause = _CAUSES.get(rule, lambda *_: None)(situation, outcome)
    remark = _REMARKS[outcome.remark] if outcome.remark else None
    reasons = ", ".join(filter(None, (cause, remark))).removeprefix("and ").removeprefix("but ")
    effect = _effect(situation, outcome)
    if outcome.proposed:
        effect = f"a complete plan waits for approval. Meanwhile {effect}"
    elif rule == "always" and outcome.mode != "complete":
        reasons = "planning anew would change nothing"
    decided = f"{reasons}, so {effect}" if reasons else effect
    if outcome.mode == "left_shift" and effect == _STILL:
        decided = f"{reasons}, but no work can start earlier"
    if not decided.startswith(_NAME):
        decided = decided[0].upper() + decided[1:]
    parts = [happened(situation), decided.replace(_NAME, ""), *_besides(situation, outcome)]
    return " ".join(f"{part.rstrip('.')}." for part in parts if part)


# Marks a clause that starts with a name, whose case must stay as it is.
_NAME = "\0"
_STILL = "nothing moves"


def _degree(situation: Situation, relation: str) -> str:
    share, threshold = 100 * (situation.s or 0), 100 * situation.state.shop.policy.threshold
    return f"S = {share:.1f} % is {relation} the threshold of {threshold:g} %"


def _endangered(situation: Situation, _: Outcome) -> str:
    risk = f"{_NAME}{listed(situation.endangered)} could be late if nothing changed"
    return risk if situation.s is None else f"{_degree(situation, 'within')}, but {risk}"


def _left_over(situation: Situation, _: Outcome) -> str:
    state = situation.state
    names = [name for name in state.orders if not state.is_over(name, state.time)]
    return f"the cycle ended with {listed(names) if names else 'work'} left"


def _while_waiting(text: str) -> Callable[[Situation, Outcome], str]:
    def cause(situation: Situation, _: Outcome) -> str:
        names = [order.id for order in situation.state.waiting]
        return f"{text} while {saying(names, 'waits', 'wait')}" if names else text

    return cause


def _waited_longest(situation: Situation, _: Outcome) -> str:
    undated = (order for order in situation.state.waiting if order.due is None)
    first = min(undated, key=lambda order: order.arrival)
    return f"{_NAME}{first.id} has waited as long as an order without a due date may"


def _gain(situation: Situation, outcome: Outcome) -> str:
    """Against the repaired plan, since a calmer rival may have had some of the gain already."""
    old, new = situation.repair.state, outcome.state
    shared = [name for name in new.orders if name in old.orders]
    gains = {name: old.lateness(name) - new.lateness(name) for name in shared}
    if not (helped := sorted((n for n in shared if gains[n] > 0), key=lambda n: -gains[n])):
        late = [name for name in shared if new.lateness(name)]
        return f"{_NAME}{listed(late)} could be less late" if late else "lateness can be cut"
    saved = duration(sum(gains[name] for name in helped))
    gain = f"{saved} less late"
    if not any(map(new.lateness, helped)):
        gain = f"on time instead of {saved} late"
    return f"{_NAME}{listed(helped)} can be {gain}{' in all' if helped[1:] else ''}"


def _made_late(situation: Situation, _: Outcome) -> str:
    return f"only pushing work on would make {listed(situation.repair.made_late)} late"


_CAUSES: dict[Rule, Callable[[Situation, Outcome], str | None]] = {
    "no_cycle": lambda *_: "no cycle was running",
    "cycle_end": _left_over,
    "out_of_work": _while_waiting("the plan ran out of work"),
    "idle_shop": _while_waiting("the shop would stand idle"),
    "max_wait": _waited_longest,
    "machine_lost": lambda *_: "planned work has lost its machine",
    "machine_back": lambda *_: "that is sooner than the plan knew",
    "always": lambda *_: "the policy is to reschedule on every disturbance",
    "repair_too_late": _made_late,
    "above_threshold": lambda situation, _: _degree(situation, "above"),
    "below_threshold": lambda situation, _: _degree(situation, "within"),
    "due_date_guard": _endangered,
    "unplaced_work": lambda *_: "that work cannot wait for the next cycle",
    "higher_priority": lambda situation, _: (
        f"{_NAME}{listed(situation.outranking)} would wait behind an order of lower priority"
    ),
    "less_late": _gain,
    "quiet_search": lambda *both: f"a longer search found that {_gain(*both)}",
    "no_work": lambda *_: "no work is left to place",
    "plan_holds": lambda *_: "the plan still holds",
}
_REMARKS: dict[Remark, str] = {
    "less_tardy": "and idle time alone would leave more lateness",
    "no_less_tardy": "and moving other work would gain too little",
    "lessens_lateness": "and moving work lessens the lateness",
    "ends_sooner": "and moving work gets it done sooner",
    "gains_too_little": "but planning anew would gain too little",
    "no_gap": "and idle time alone cannot keep the due dates",
}


def _effect(situation: Situation, outcome: Outcome) -> str:
    if outcome.rule == "draft":
        return "the plan of the committed draft is taken"
    if outcome.rule == "retracted":
        return "the plan returns to what it was, as far as the floor allows"
    if outcome.fallback:
        return "open work is lined up by due date, as the search failed"
    if outcome.mode == "complete":
        renewed = outcome.state.cycle != situation.before.cycle
        return f"all open work is planned anew{' in a new cycle' if renewed else ''}"
    if outcome.mode == "partial":
        rest = "The rest shifts as it must" if situation.repair.is_needed else "The rest stays"
        return f"{_NAME}{saying(outcome.placed, 'goes', 'go')} into idle time. {rest}"
    return _shifts(situation.before, outcome.state)


def _shifts(old: State, new: State) -> str:
    moved = (op for op in differences(old.plan, new.plan)[1] if not new.has_started(op, new.time))
    shifts = [op.start - old.plan.by_key.get(op.key, op).start for op in moved]
    clauses = [
        f"{counted(len(some), 'operation')} start{'' if some[1:] else 's'} "
        f"{'up to ' if min(some) < max(some) else ''}{duration(max(some))} {way}"
        for way, sign in (("earlier", -1), ("later", 1))
        if (some := [sign * shift for shift in shifts if sign * shift > 0])
    ]
    return " and ".join(clauses) or _STILL


def _besides(situation: Situation, outcome: Outcome) -> Iterator[str]:
    state = outcome.state
    if waiting := [order.id for order in state.waiting if order.id in situation.facts.disturbed]:
        yield f"{listed(waiting)} will be planned when the cycle ends"
    if blocked := situation.newly_blocked:
        yield saying(blocked, "is blocked", "are blocked")
    was = situation.before.plan.by_key
    if pushed := [op for op in state.pushed_pins if was.get(op.key, op).start != op.start]:
        op, more = pushed[0], len(pushed) - 1
        others = f", and {counted(more, 'more pin')} with it" if more else ""
        when = moment(state, op.start)
        yield f"The pin of {op.order} on {op.machine} is pushed to {when}{others}"
    yield from situation.facts.remarks
