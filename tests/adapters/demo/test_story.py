import pytest

from shopwolf.adapters.demo.clock import SceneClock
from shopwolf.adapters.demo.plant_story import PLANT
from shopwolf.adapters.demo.story import SCENES, choose
from shopwolf.config import sample
from shopwolf.config.sample import sheet_metal
from shopwolf.config.settings import SolverSettings
from shopwolf.config.times import DAY, HOUR
from shopwolf.daemon.decide import at, decide, next_wake
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.scheduler import Arrival, Loop, Outcome
from shopwolf.daemon.state.state import initial
from shopwolf.solver.model import Budget
from shopwolf.solver.modes import complete

SHOP = sample.shop_file().shop


def searching(effort, offset=0):
    return lambda problem, seed: complete(problem, Budget(effort=effort), seed + offset)


@pytest.mark.parametrize(("effort", "offset"), [(200, 1), (1000, 2), (5000, 3)])
def test_each_scene_shows_its_mode_whatever_plans_the_search_finds(effort, offset):
    state, search = initial(SHOP), searching(effort, offset)
    for scene in SCENES:
        state = at(state, sample.START + scene.hour * HOUR)
        events = read_events(choose(scene, state, search).events, SHOP, state.time)
        state, (decision,), *_ = decide(state, events, state.time, search)
        assert (decision["mode"], decision["rule"]) == (scene.mode, scene.rule)
    assert decide(state, [], next_wake(state), search).decisions[0]["trigger"] == "cycle"


def test_each_scene_of_the_plant_is_accepted_without_a_warning():
    brief = {"solver": SolverSettings(effort=100)}
    loop = Loop(initial(sheet_metal.shop_file().model_copy(update=brief).shop))
    events = sheet_metal.orders(count=30)
    for scene in PLANT.scenes:
        now = sample.START + scene.hour * HOUR
        list(loop.catch_up(now))
        events = choose(scene, at(loop.state, now), None).events if scene.hour else events
        arrivals = [Arrival(item, now) for item in read_events(events, loop.state.shop, now)]
        receipts = Outcome([loop.take(arrivals, now)]).receipts
        assert {(one["status"], *one["warnings"]) for one in receipts} == {("accepted",)}


def test_a_scene_with_nothing_to_act_on_is_left_out():
    (cancellation,) = (scene for scene in SCENES if scene.mode == "left_shift")
    assert choose(cancellation, at(initial(SHOP), sample.START), searching(1)) is None


def first_plan(now):
    return decide(
        initial(SHOP), read_events(sample.orders(now), SHOP, now), now, searching(2000)
    ).plan


def test_the_samples_first_plan_lasts_about_60_hours():
    assert first_plan(sample.START)["objectives"]["makespan_hours"] == pytest.approx(60, rel=0.1)


@pytest.mark.parametrize("days", [0.5, 3, 5.3, 297.2])
def test_the_samples_orders_can_be_on_time_from_any_day_even_before_a_holiday(days):
    assert first_plan(sample.START + int(days * DAY))["objectives"]["tardiness_hours"] == 0


def test_the_clock_waits_at_a_scene_and_promises_no_later_time():
    clock = SceneClock(1000)
    assert clock.ahead(60) == 1000
    clock.run(10, until=1000 + DAY)
    assert 1600 <= clock.ahead(60) < clock.ahead(DAY) == 1000 + DAY
