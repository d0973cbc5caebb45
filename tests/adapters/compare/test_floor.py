from math import log
from pathlib import Path
from statistics import fmean, stdev

import pytest

from shopwolf.adapters.compare.simulation.closed_loop import under_plan, under_rule
from shopwolf.adapters.compare.simulation.dispatching import Atcs
from shopwolf.adapters.compare.simulation.floor import Noise
from shopwolf.config.sample import START, sheet_metal
from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.events import dump_event
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.scheduler import Arrival, Loop, Scheduler
from tests.support.cli import shopwolf
from tests.support.shops import TINY_TOML, at

__all__ = ["shopwolf"]

EXACT, RULE = Noise(0, 1), Atcs(1.5, 1, 1)
DAYS = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}}
FLOORS = {
    "due date": lambda *case: under_rule(*case, None),
    "atcs": lambda *case: under_rule(*case, RULE),
    "early": lambda *case: under_plan(*case, keeps_times=False),
    "on time": lambda *case: under_plan(*case, keeps_times=True),
}
every_floor = pytest.mark.parametrize("run", FLOORS.values(), ids=FLOORS)


def presses(machines, step, **more):
    """Products A and B, each of this one step, in hours."""
    route = {"route": [{"stage": "press", **step}]}
    return Shop.model_validate(
        {
            "name": "presses",
            "time_unit": "hours",
            "stages": [{"name": "press", "machines": [f"P{n}" for n in range(machines)]}],
            "products": {"A": route, "B": route},
            "calendars": DAYS,
            "solver": {"effort": 100, "threads": 1},
            **more,
        }
    )


def order(name, due=None, **more):
    fields = {"order": name, "product": name[0], "quantity": 1, "due": due and at(due)}
    return {"type": "order.inserted", **fields, **more}


def history(shop, moments):
    return [
        (at(hour), [Arrival(read_event(one, shop, at(hour)), at(hour)) for one in events])
        for hour, events in moments.items()
    ]


@every_floor
@pytest.mark.parametrize(
    ("machines", "step", "more", "ends"),
    [
        (1, {"time": 1, "setup": 0.75}, {}, 11.5),
        (1, {"time": 1}, {"changeovers": [{"at": "press", "time": 2}]}, 12),
        (2, {"time": 2, "uses": ["mould"]}, {"resources": {"mould": {}}}, 12),
        (2, {"time": 1, "setup": 1, "setup_uses": ["crew"]}, {"resources": {"crew": {}}}, 11),
        (2, {"time": 1, "wait": 4}, {}, 13),
        (1, {"time": 5}, {"calendar": "days"}, 24 + 10),
        (1, {"time": 5, "pause": False}, {"calendar": "days"}, 24 + 13),
        (2, {"time": 9, "uses": ["c"]}, {"resources": {"c": {"calendar": "days"}}}, 48 + 10),
    ],
)
def test_the_floor_honours_all_that_a_route_can_say(run, machines, step, more, ends):
    shop = presses(machines, step, **more)
    result = run(shop, history(shop, {8: [order("A"), order("B")]}), EXACT)
    assert max(result.finishes.values()) == at(ends)


@every_floor
def test_a_breakdown_pauses_the_run_and_what_is_cancelled_or_held_is_not_late(run):
    shop = presses(1, {"time": 4})
    moments = {
        8: [order("A", 12, priority=2), order("B1", 20), order("B2", 21)],
        9: [{"type": "machine.down", "machine": "P0"}],
        10: [{"type": "order.cancelled", "order": "B1"}, {"type": "order.held", "order": "B2"}],
        12: [{"type": "machine.up", "machine": "P0"}],
    }
    result = run(shop, history(shop, moments), EXACT)
    assert result[:4] == ({"A": at(15)}, 1, 1, 6)


def test_every_floor_meets_the_same_durations():
    shop = presses(1, {"time": 1})
    case = shop, history(shop, {8: [order("A")], 20: [order("B")]})
    first, *others = (run(*case, Noise(0.3, 7)).finishes for run in FLOORS.values())
    assert others == [first] * 3
    assert first["A"] - at(8) != first["B"] - at(20)
    assert first != under_rule(*case, Noise(0.3, 8), None).finishes


def test_noise_has_mean_one_and_the_stated_spread():
    factors = [Noise(0.3, 1).factor(("SO", batch, "cut")) for batch in range(3000)]
    assert fmean(factors) == pytest.approx(1, abs=0.015)
    assert stdev(map(log, factors)) == pytest.approx(0.3, abs=0.015)


def test_atcs_saves_the_changeovers_that_the_due_date_rule_makes():
    shop = presses(1, {"time": 1}, changeovers=[{"at": "press", "time": 2}])
    book = [order(f"{'AB'[n % 2]}{n}", 12 + n / 10) for n in range(4)]
    case = shop, history(shop, {8: book}), EXACT
    ends = [max(under_rule(*case, rule).finishes.values()) for rule in (None, RULE)]
    assert ends == [at(18), at(14)]


@pytest.mark.parametrize(("comes", "changes"), [(9, 0), (11, 1)])
def test_only_a_change_of_the_next_job_at_short_notice_counts(comes, changes):
    shop = presses(1, {"time": 4})
    moments = {8: [order("A1", 12), order("A2", 40)], comes: [order("B", 16)]}
    result = under_plan(shop, history(shop, moments), EXACT, keeps_times=True)
    assert (result.late, result.next_job_changes) == (0, changes)


def test_without_noise_a_floor_that_keeps_start_times_runs_the_plan_of_a_real_plant():
    shop = sheet_metal.shop_file().shop
    solver = shop.solver.model_copy(update={"effort": 200, "threads": 1})
    shop, states = shop.model_copy(update={"solver": solver}), []
    book = [Arrival(read_event(one, shop, START), START) for one in sheet_metal.orders(count=10)]
    result = under_plan(shop, [(START, book)], EXACT, True, lambda t: states.append(t.step.state))
    planned = {name: state.finish(name) for state in states for name in state.orders}
    assert result.finishes == planned
    assert max(result.finishes.values()) <= max(map(states[0].finish, planned))


def test_the_floor_gets_the_plans_that_a_scheduler_gives_for_its_reports(monkeypatch):
    shop = presses(2, {"time": 2}, policy={"progress": "reported"})
    moments = {8 + n: [order(f"A{n}", 10 + n), order(f"B{n}", 13 + n)] for n in range(8)}
    take, heard, plans = Loop.take, [], []

    def overheard(loop, arrivals, now):
        heard.append(([dump_event(one.event, shop) for one in arrivals], now))
        return take(loop, arrivals, now)

    with monkeypatch.context() as patch:
        patch.setattr(Loop, "take", overheard)
        case = shop, history(shop, moments), Noise(0.3, 1)
        under_plan(*case, keeps_times=True, watch=lambda turn: plans.append(turn.step.plan))
    scheduler = Scheduler(shop)
    assert [scheduler.send(*moment).plan for moment in heard] == plans
    assert scheduler.plan["variation"] == pytest.approx(0.3, abs=0.1)


def test_compare_with_noise_sets_the_plan_beside_both_rules(shopwolf):
    Path("shop.toml").write_text(TINY_TOML)
    flags = ("--weeks", 1, "--orders", 8, "--every-event", "--out", "log.jsonl")
    assert shopwolf("generate", "shop.toml", *flags).code == 0
    flags = ("--seeds", 1, "--jobs", 1, "--effort", 50)
    done = shopwolf("compare", "shop.toml", "log.jsonl", "--noise", "20%", *flags)
    assert done.code == 0
    labels = [line.split("|")[1].strip() for line in done.out.splitlines()[2:6]]
    floors = ["guarded 1, started early", "guarded 1, start times kept"]
    assert labels == ["Due date rule", "ATCS rule", *floors]
    page = Path("compare.html").read_text()
    assert all(f"<h2>{h}</h2>" in page for h in ("Tardiness", "Orders late", "Next job changed"))


@pytest.mark.parametrize(
    ("noise", "cause"),
    [("20", "for 20 %, give 0.2"), ("lots", "is not a ratio"), ("0.2", "holds no order")],
)
def test_compare_names_a_bad_noise_or_log(shopwolf, noise, cause):
    Path("shop.toml").write_text(TINY_TOML)
    Path("log.jsonl").write_text('{"type": "plan.requested", "time": "2026-03-02 08:00"}\n')
    done = shopwolf("compare", "shop.toml", "log.jsonl", "--noise", noise)
    assert done.code == 2
    assert cause in done.err
