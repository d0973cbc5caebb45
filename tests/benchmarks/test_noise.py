from benchmarks import noise
from shopwolf.adapters.compare.simulation.closed_loop import under_plan, under_rule
from shopwolf.adapters.compare.simulation.dispatching import Atcs
from shopwolf.adapters.compare.simulation.first_forecasts import FirstForecasts


def test_on_a_noisy_floor_kept_start_times_beat_the_rule_and_safe_finishes_mostly_hold():
    shop, history, floor = noise.case(seed=3, sigma=0.3, effort=500)
    case, forecasts = (shop, history[:45], floor), FirstForecasts()
    planned = under_plan(*case, keeps_times=True, watch=forecasts.watch)
    assert planned.tardiness_hours < under_rule(*case, Atcs(1.5, 1, 1)).tardiness_hours
    held = forecasts.held(planned.finishes)
    assert 0.25 < held.expected < 0.75 < held.safe
