import json
from pathlib import Path

import pytest

from shopwolf.adapters.engine.observer import Observer
from shopwolf.config import sample
from shopwolf.config.shop import ShopFile
from shopwolf.config.times import HOUR
from tests.adapters.replay.logs import decisions, plans, run
from tests.support.engines import ManualClock, exported, open_engine, order, send


def gear_shop(policy=None, **solver):
    fields = sample.shop_file().shop.model_dump(mode="json")
    fields["solver"] |= {"time_limit": "0.1s", **solver}
    return ShopFile.model_validate(fields | ({"policy": policy} if policy else {}))


class Live(Observer):
    def __init__(self):
        self.decisions, self.plans = [], []

    def on_step(self, step, seconds):
        self.decisions += step.decisions
        self.plans += [step.plan] if step.plan else []


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    """A run whose searches the clock cuts, with a restart, a changed shop and an open end."""
    folder, run, clock = tmp_path_factory.mktemp("live"), Live(), ManualClock(sample.START)
    rush = order("rush", "M001", 60, due_in=20)
    with open_engine(folder, gear_shop(seed=5), clock, observers=[run]) as engine:
        for events in (sample.orders(), [rush], [rush, {"type": "plan.requested"}]):
            send(engine, *events)
            engine.decide()
            clock.set(clock.time() + 2 * HOUR)
    changed = gear_shop().model_dump(mode="json", exclude={"mqtt", "http", "journal"})
    changed["stages"][2]["transport"] = "3h"
    run.shop_file = ShopFile.model_validate(changed)
    with open_engine(folder, run.shop_file, clock, observers=[run]) as engine:
        engine.reload(run.shop_file)
        send(engine, {"type": "order.cancelled", "order": "SO-03"}, {"type": "plan.requested"})
        engine.decide()
        send(engine, order("undecided", "M002", 10))
        run.lines = exported(folder)
    return run


def test_an_export_replays_to_the_live_decisions_and_plans(live):
    shop_file = ShopFile.model_validate(
        live.shop_file.shop.model_dump(mode="json") | {"solver": {"threads": 1, "effort": 50}}
    )
    replay, turns, warnings = run(live.lines, shop_file, repeat=True, insisted=["threads"])
    assert replay.repeats and not warnings
    assert len(live.decisions) == 5
    assert decisions(turns)[:5] == live.decisions
    assert plans(turns)[: len(live.plans)] == live.plans
    assert decisions(turns)[5]["events"] == ["new-undecided"]
    assert any(json.loads(line).get("work") for line in live.lines)


@pytest.mark.parametrize(
    ("shop_file", "insisted", "added", "cause"),
    [
        (gear_shop({"name": "always"}, effort=50), [], [], "policy"),
        (gear_shop(seed=77, effort=50), ["seed"], [], "solver.seed"),
        (gear_shop(effort=50), [], [order("X", "M001", time=sample.START + HOUR)], "added events"),
    ],
)
def test_with_other_settings_or_events_an_export_is_decided_anew(
    live, shop_file, insisted, added, cause
):
    replay, turns, warnings = run([*live.lines, *added], shop_file, repeat=True, insisted=insisted)
    assert not replay.repeats
    assert f"in {cause}," in warnings[0]
    assert turns[-1].state.shop == shop_file.shop
    first = next(turn for turn in turns if turn.decisions)
    assert (first.state.time, len(first.decisions[0]["events"])) == (sample.START, 10)
    assert replay.summary()["events"]["accepted"] == 15 + len(added)


def test_an_export_of_journal_format_1_replays_whole():
    lines = Path(__file__).with_name("export-of-format-1.jsonl").read_text().splitlines()
    shop_file = ShopFile.model_validate(json.loads(lines[0])["shop"])
    replay, turns, warnings = run(lines, shop_file, repeat=True)
    assert (replay.repeats, replay.is_exact) == (True, False)
    assert "(journal format 1), so this release may decide otherwise" in warnings[0]
    assert decisions(turns)[0]["time"] == "2026-03-02T00:00:03+00:00"
    summary = replay.summary()
    assert summary["events"] == {"accepted": 8, "duplicate": 0, "rejected": 0}
    assert (summary["orders"]["finished"], summary["orders"]["cancelled"]) == (4, 1)
