"""Under `approval`, the daemon makes no complete plan that it could do without."""

from dataclasses import replace

from shopwolf.daemon.policy import actions, payoff
from shopwolf.daemon.policy.actions import Outcome
from shopwolf.daemon.policy.situation import Situation

# Without a complete plan here, there would be no plan, or not the one that was asked for.
_NEEDED = ("no_cycle", "requested", "cycle_end", "out_of_work")


def calm_alternative(situation: Situation, outcome: Outcome) -> Outcome | None:
    """What stands while a complete plan waits for the planner, or None if it need not wait."""
    if not situation.state.shop.policy.approval or situation.drafting:
        return None
    if outcome.mode != "complete" or outcome.rule in _NEEDED:
        return None
    try:
        calm = outcome.calm or actions.with_least_change(situation)
    except Exception:
        return None
    state = replace(calm.state, review=outcome.state.review)
    gains = outcome.rule in ("always", "higher_priority") or outcome.remark == "ends_sooner"
    gains = gains or payoff.is_less_tardy(outcome.state, state)
    proposed = gains and not outcome.fallback and outcome.state.operations != state.operations
    return calm._replace(state=state, rule=outcome.rule, failure=outcome.failure, proposed=proposed)
