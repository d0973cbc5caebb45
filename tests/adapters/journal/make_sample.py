"""Writes the stored sample of the current journal format, from synthetic events.

    python -m tests.adapters.journal.make_sample

Run it once for each new format. The older samples stay: they prove the upgrade path. That of
format 1 was written by running this file in a checkout of commit 0ae0ddb.
"""

import gzip
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.config import sample
from shopwolf.config.parse import parse_shop
from shopwolf.config.times import DAY, HOUR
from tests.support.engines import ManualClock, drain, open_engine, order, send

SAMPLES = Path(__file__).parent / "samples"
FORMAT = len(MIGRATIONS)
SHOP = (
    sample.shop_text()
    .replace("[policy]", '[policy]\nprogress = "reported"')
    .replace("[solver]", "[solver]\neffort = 200")
)


def report(kind, name, stage="sawing", **more):
    fields = {"order": name, "batch": 1, "stage": stage, **more}
    return {"id": f"{kind}-{name}-{stage}", "type": f"operation.{kind}", **fields}


def history():
    """Events for each hour from the start."""
    start = sample.START
    yield [{"id": one["order"], "source": "/erp", **one} for one in sample.orders()]
    yield [report("started", "SO-01", machine="S1"), report("started", "SO-03", machine="S2")]
    yield [report("finished", "SO-01"), {"type": "order.cancelled", "order": "SO-10"}]
    yield [
        {"id": "stop", "type": "machine.down", "machine": "H1", "until": start + DAY},
        {"id": "breakdown", "type": "machine.down", "machine": "G3"},
        report("started", "SO-01", "turning", machine="L1"),
    ]
    yield [
        {"id": "sooner", "type": "order.expedited", "order": "SO-06", "due_in": 3},
        {"id": "fewer", "type": "order.changed", "order": "SO-09", "quantity": 40, "priority": 3},
    ]
    yield [order("Später", "M003", 10, due_in=600), order("SO-12", "M001", 9, release=start + DAY)]
    if FORMAT > 1:
        yield [
            report("progressed", "SO-01", "turning", done=10, scrap=2),
            {"id": "hold", "type": "order.held", "order": "SO-07"},
            {"id": "pin", "type": "order.pinned", "order": "SO-08", "stage": "hobbing"},
            {"id": "sat", "type": "machine.opened", "from": "2026-03-07", "until": "2026-03-07"},
            {"id": "undo", "type": "event.retracted", "target": "fewer"},
            order("own", "special", 2, route=[{"stage": "turning", "time": 5, "setup": 30}]),
        ]


def make(folder):
    """Leaves late, waiting and cancelled orders, running work, outages and an undecided event.

    The broker goes away after the third hour. Returns what a subscriber would know.
    """
    clock, events = ManualClock(), []
    with open_engine(folder, parse_shop(SHOP), clock) as engine:
        for hour, batch in enumerate(history()):
            clock.set(sample.START + hour * HOUR)
            assert set(send(engine, *batch)) == {"accepted"}
            engine.decide()
            events += batch
            if hour < 3:
                drain(engine)
        events.append(order("undecided", "M002", 20, due_in=30))
        assert send(engine, events[-1], order("bad", "M999")) == ["accepted", "rejected"]
        return {
            "shop": SHOP,
            "clock": clock.time(),
            "events": events,
            "plan": engine.snapshot().plan,
            "decisions": engine.snapshot().decisions,
            "unsent": [[m.kind, m.machine, m.payload.decode()] for m in engine.outbox.read(0, 999)],
        }


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        known = json.dumps(make(Path(scratch))).encode()
        journal = (Path(scratch) / JOURNAL_FILE).read_bytes()
    for ending, content in (("db", journal), ("json", known)):
        (SAMPLES / f"v{FORMAT}.{ending}.gz").write_bytes(gzip.compress(content, mtime=0))
