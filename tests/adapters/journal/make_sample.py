"""Writes the stored sample of the current journal format, from synthetic events.

    python -m tests.adapters.journal.make_sample

Run it once for each new format. The older samples stay: they prove the upgrade path.
"""

import gzip
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.journal.schema import MIGRATIONS
from tests.support.engines import ManualClock, open_engine, order, send, tiny_shop
from tests.support.shops import at

SAMPLES = Path(__file__).parent / "samples"
SETTINGS = '[policy]\nname = "paper"\n[[changeovers]]\nat = "polish"\ntime = 0.25'
FIRST_ORDERS = [order("SO-1", quantity=9, due_in=4), order("SO-2", "B", 5), order("SO-3")]
HISTORY = [
    (0, FIRST_ORDERS),
    (1, [{"type": "operation.finished", "order": "SO-2", "batch": 1, "stage": "cut"}]),
    (2, [{"type": "machine.down", "machine": "P1", "until": at(3)}]),
    (3, [{"type": "order.cancelled", "order": "SO-3"}, order("SO-4", due_in=300)]),
]
UNDECIDED = order("SO-5", "B", 2, due_in=5)


def make(folder):
    """Leaves a late, a waiting and a cancelled order, an undecided event and unsent messages."""
    clock = ManualClock()
    with open_engine(folder, tiny_shop(SETTINGS), clock) as engine:
        for hour, events in HISTORY:
            clock.set(at(hour))
            assert set(send(engine, *events)) == {"accepted"}
            engine.decide()
        send(engine, UNDECIDED)
        return engine.snapshot().plan


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        plan = make(Path(scratch))
        journal = (Path(scratch) / JOURNAL_FILE).read_bytes()
    (SAMPLES / f"v{len(MIGRATIONS)}.db.gz").write_bytes(gzip.compress(journal, mtime=0))
    (SAMPLES / f"v{len(MIGRATIONS)}.plan.json").write_text(json.dumps(plan, indent=1) + "\n")
