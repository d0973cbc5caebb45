"""Journals as earlier releases really wrote them. See make_sample.py."""

import gzip
import json
from types import SimpleNamespace

import pytest

from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.adapters.replay.run import Replay
from shopwolf.config.parse import parse_shop
from shopwolf.daemon.explain.views import plan_document
from tests.adapters.journal.make_sample import FORMAT, SAMPLES, report
from tests.support.engines import ManualClock, exported, open_engine, repeat, send


@pytest.fixture(params=range(1, FORMAT + 1))
def sample(request, tmp_path):
    journal, known = (
        gzip.decompress((SAMPLES / f"v{request.param}.{ending}.gz").read_bytes())
        for ending in ("db", "json")
    )
    (tmp_path / JOURNAL_FILE).write_bytes(journal)
    sample = SimpleNamespace(**json.loads(known), format=request.param, journal=journal)
    sample.shop_file = parse_shop(sample.shop)
    sample.open = lambda: open_engine(tmp_path, sample.shop_file, ManualClock(sample.clock))
    return sample


def test_it_opens_with_its_plan_its_decisions_and_its_unsent_messages(sample):
    with sample.open() as engine:
        engine.reload(sample.shop_file)
        snapshot, unsent = engine.snapshot(), engine.outbox.read(0, 999)
        assert (snapshot.plan, list(snapshot.decisions)) == (sample.plan, sample.decisions)
        assert [[m.kind, m.machine, m.payload.decode()] for m in unsent] == sample.unsent
        assert engine.undecided == 1
        assert set(send(engine, *sample.events)) == {"duplicate"}
    rebuilt = plan_document(snapshot.state)
    for part in ("orders", "operations", "outages"):
        assert sample.plan[part]
        for old, new in zip(sample.plan[part], rebuilt[part], strict=True):
            assert old.items() <= new.items()
    assert rebuilt["objectives"].items() >= sample.plan["objectives"].items()


def test_its_work_goes_on_and_what_follows_an_upgrade_replays_exactly(sample, tmp_path):
    later = [
        [report("finished", "SO-01", "turning", scrap=2), {"type": "machine.up", "machine": "G3"}],
        [{"id": "wait", "type": "order.held", "order": "SO-04"}, {"type": "plan.requested"}],
        [{"type": "event.retracted", "target": "wait"}],
    ]
    plans = []
    for events in later:
        with sample.open() as engine:
            assert set(send(engine, *events)) == {"accepted"}
            engine.decide()
            plans.append(engine.snapshot().plan)
            changed = engine.history.changes(sample.plan["revision"])[1]
    first = sample.plan["revision"] + 1
    assert [plan["revision"] for plan in plans] == [first, first + 1, first + 2]
    assert all(plan_violations(sample.shop_file.shop, plan) == [] for plan in plans)
    orders = {row["order"]: row for row in plans[-1]["orders"]}
    assert orders["SO-01"]["short"] == 2 and orders["SO-04"]["finish"]
    assert "undecided" in {change["order"] for change in changed}
    if sample.format < FORMAT:  # Only an upgrade records a state from which any search repeats.
        replayed = repeat(tmp_path, sample.shop_file)[1]
        assert all(plan in replayed for plan in plans)


def test_its_export_replays_every_event_and_leaves_the_file_as_it_was(sample, tmp_path):
    warnings = []
    replay = Replay(sample.shop_file, exported(tmp_path), repeat=True, warn=warnings.append)
    last = [turn.plan for turn in replay if turn.plan][-1]
    assert replay.summary()["events"]["accepted"] == len(sample.events)
    assert plan_violations(sample.shop_file.shop, last) == []
    assert (tmp_path / JOURNAL_FILE).read_bytes() == sample.journal
    assert any("an earlier release" in one for one in warnings) == (sample.format < FORMAT)
