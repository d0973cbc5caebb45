"""Whenever lateness can be cut by enough to pay for the work moved, the calmest mode cuts it.

Cheap tests come first. Nothing is tried unless an order that is late has work left to move, and
the step brought news. What is too small to try at once adds up, or is left to the quiet search.
"""

from collections.abc import Iterator
from dataclasses import replace

from shopwolf.config.times import MINUTE
from shopwolf.daemon.policy import payoff, placing
from shopwolf.daemon.policy.actions import Outcome, Search, after_failure, complete
from shopwolf.daemon.policy.situation import Situation
from shopwolf.daemon.state.review import Review
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver import retiming

# The floor's gains and losses are worth a search at this many seconds, and this share of the work.
_LEAST_DRIFT = 15 * MINUTE
_DRIFT_SHARE = 0.01
# More late orders than this are not a local matter, so idle time alone is not tried for them.
_MOST_PLACED_AGAIN = 20
# One early finish shifts the whole plan only for a late order among the next so many operations.
_SOON = 500


def late_orders(state: State) -> list[str]:
    """The late orders that have unstarted work, which alone another plan could help."""
    return [
        name
        for name in state.late
        if any(not state.has_started(op, state.time) for op in reversed(state.by_order[name]))
    ]


def cut_lateness(situation: Situation, calm: Outcome, search: Search) -> Outcome:
    """The outcome that pays best, with the policy's memory brought up to date."""
    if situation.policy != "guarded":
        return calm
    drift = situation.before.review.drift + situation.drift
    late = [] if calm.searched or situation.facts.as_it_was else late_orders(calm.state)
    news = bool(late) and _has_news(situation, calm.state, late)
    wants_search = news or (bool(late) and _is_much(drift, calm.state))
    best = calm
    has_room = situation.time_gained and not situation.repair.pulls_forward
    if wants_search or (has_room and _has_work_soon(calm.state, late)):
        best = _best(situation, calm, late, search if wants_search else None)
    crossed = drift // _LEAST_DRIFT > situation.before.review.drift // _LEAST_DRIFT
    quiet = situation.before.review.quiet or best.searched or best.mode == "partial" or crossed
    review = Review(quiet=quiet, drift=0 if best.searched or wants_search else drift)
    if review == best.state.review:
        return best
    return best._replace(state=replace(best.state, review=review))


def _has_news(situation: Situation, state: State, late: list[str]) -> bool:
    """Whether anything but the floor's pace has changed that a late order could gain by."""
    before, repair = situation.before, situation.repair
    if situation.shop_changed or (repair.terms_changed and not repair.only_pins_in_place):
        return True
    if any(event.type == "event.retracted" for event in situation.events):
        return True
    horizon = max(state.finish(name) or 0 for name in late)
    for name in situation.named:
        was, order = before.orders.get(name), state.orders.get(name)
        if was and order and _terms(was) != _terms(order):
            ahead = (op for op in before.by_order[name] if op.end > state.time)
            if name in late or any(op.start < horizon for op in ahead):
                return True
    return False


def _terms(order: OrderRecord) -> tuple[object, ...]:
    return order.batches, order.due, order.release, order.priority, order.status


def _has_work_soon(state: State, late: list[str]) -> bool:
    return not {op.order for op in state.planned[:_SOON]}.isdisjoint(late)


def _is_much(drift: int, state: State) -> bool:
    if drift < _LEAST_DRIFT:
        return False
    return drift >= _DRIFT_SHARE * sum(op.end - op.start for op in state.planned)


def _best(situation: Situation, calm: Outcome, late: list[str], search: Search | None) -> Outcome:
    """From the calmest mode to the wildest. Each must pay for what it moves beyond the last."""
    best, most = calm, 0.0
    try:
        for rival in _without_search(calm.state, late):
            if (profit := payoff.profit(rival.state, calm.state)) > most:
                best, most = rival._replace(rule="less_late", calm=calm), profit
            if not late_orders(best.state):
                return best
    except Exception as error:
        best = after_failure(best, error)
    if search is None:
        return best
    rival = complete(situation, search)
    if not rival.fallback and payoff.profit(rival.state, best.state) > 0:
        return rival._replace(rule="less_late", calm=best)
    return best._replace(searched=True, failure=best.failure or rival.failure)


def _without_search(state: State, late: list[str]) -> Iterator[Outcome]:
    problem = problem_of(state, ("placed",))
    shifted = placing.checked(state, problem, retiming.left_shift(problem), state.operations)
    yield Outcome(shifted, "left_shift")
    if len(late) <= _MOST_PLACED_AGAIN:
        yield Outcome(placing.place_again(state, late), "partial", placed=tuple(late))


def wants_quiet_search(state: State) -> bool:
    """Whether orders are late, and there has been no quiet search since the last news."""
    policy = state.shop.policy
    allowed = policy.name == "guarded" and policy.quiet_search > 0
    return allowed and state.review.quiet and bool(late_orders(state))
