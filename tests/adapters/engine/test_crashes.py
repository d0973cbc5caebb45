"""Set SIMULATION_SEEDS to try more seeds. A failing test's id holds the seed that repeats it."""

import json
import os
from collections import Counter

import pytest

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.daemon.messages.events import MODELS
from tests.adapters.engine.simulation import CRASH_POINTS, Simulation
from tests.support.engines import exported, repeat


@pytest.mark.parametrize("seed", range(int(os.environ.get("SIMULATION_SEEDS", "4"))))
def test_no_crash_loses_an_event_or_applies_one_twice(tmp_path, monkeypatch, seed):
    simulation = Simulation(seed, tmp_path, monkeypatch)
    final = simulation.run()
    assert set(simulation.crashes) == set(CRASH_POINTS)
    assert {event["type"] for event in simulation.events} == set(MODELS)

    # A message may be published again after a crash, but then as the very same message.
    once = {message.id: message for message in simulation.published}
    history = [message for message in simulation.published if message.machine is None]
    assert all(once[m.id] == m for m in history if m.kind != "plan")
    receipts = [json.loads(m.payload) for _, m in sorted(once.items()) if m.kind == "receipts"]
    decisions = [json.loads(m.payload) for _, m in sorted(once.items()) if m.kind == "decisions"]
    assert {receipt["id"] for receipt in receipts} == {event["id"] for event in simulation.events}

    accepted = Counter(receipt["id"] for receipt in receipts if receipt["status"] == "accepted")
    journalled = [json.loads(line) for line in exported(simulation.folder)]
    assert accepted == Counter(line["id"] for line in journalled if "received" in line)
    applied = Counter(event for decision in decisions for event in decision["events"])
    assert set(applied.values()) == {1}
    overruled = {r["id"] for r in receipts if r["status"] == "rejected"}
    assert set(accepted) - overruled <= set(applied) <= set(accepted)
    assert {f"new-SO-{number}" for number in range(9)} <= set(applied)

    replayed_decisions, replayed_plans = repeat(simulation.folder, simulation.shop_file)
    assert replayed_decisions[: len(decisions)] == decisions
    plans = simulation.documents("plan")
    assert all(plan == replayed_plans[plan["revision"] - 1] for plan in plans)
    assert plans[-1] == final.plan
    assert plan_violations(final.shop, final.plan) == []


def test_a_seed_repeats_its_run(tmp_path, monkeypatch):
    runs = []
    for name in ("first", "second"):
        with monkeypatch.context() as patch:
            simulation = Simulation(99, tmp_path / name, patch)
            simulation.run()
        runs.append((simulation.crashes, simulation.published))
    assert runs[0] == runs[1]
