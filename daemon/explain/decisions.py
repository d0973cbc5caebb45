"""A decision as it is published."""

from shopwolf.config.times import format_time
from shopwolf.daemon.explain import sentences
from shopwolf.daemon.explain.views import hours
from shopwolf.daemon.messages.documents import Changes, Decision, Trigger
from shopwolf.daemon.policy.actions import Outcome
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.state import State
from shopwolf.solver.objectives import movement


def decision(situation: Situation, outcome: Outcome, trigger: Trigger | None) -> Decision:
    state, rule = outcome.state, outcome.rule or "plan_holds"
    trigger = trigger or _trigger(situation)
    measured = trigger not in ("start", "cycle", "quiet", "draft")
    left = situation.seconds_left if measured else None
    document = Decision(
        time=format_time(state.time, state.shop.zone),
        trigger=trigger,
        events=[event.id for event in situation.events],
        s=situation.s if measured else None,
        threshold=state.shop.policy.threshold,
        remaining_hours=None if left is None else hours(left),
        terms=situation.terms if measured else [],
        mode=outcome.mode,
        rule=rule,
        why=sentences.why(situation, rule, outcome),
        revision=state.revision,
        changes=_changes(situation.before, state),
        fallback=outcome.fallback,
    )
    if outcome.proposed:
        document["proposal"] = True
    return document


def _trigger(situation: Situation) -> Trigger:
    if situation.requested:
        return "request"
    return "event" if situation.has_order_events else "floor"


def _changes(before: State, after: State) -> Changes:
    moves = movement(*differences(before.plan, after.plan))
    was_late, late = set(before.late), set(after.late)
    placed = (name for name, order in after.orders.items() if order.status == "placed")
    return Changes(
        operations_moved=moves.moved,
        shift_hours=round(moves.shift_hours, 6),
        machine_changes=moves.machine_changes,
        newly_late=[name for name in after.late if name not in was_late],
        rescued=[name for name in placed if name in was_late and name not in late],
    )
