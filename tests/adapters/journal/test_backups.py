import shutil

import pytest

from shopwolf.adapters.journal.backups import write_backup
from shopwolf.adapters.journal.folder import JOURNAL_FILE
from tests.adapters.journal.test_format import run_sql
from tests.adapters.journal.test_keeping import replan
from tests.support import cli
from tests.support.engines import assert_repeats, drain, open_engine, order, planned, send

shopwolf = cli.shopwolf

COPIES = {
    "backup": lambda live, copy: write_backup(live / JOURNAL_FILE, copy),
    "sqlite3": lambda live, copy: run_sql(live / JOURNAL_FILE, f"VACUUM INTO '{copy}'"),
    "files": lambda live, copy: shutil.copytree(live, copy.parent, dirs_exist_ok=True),
}


@pytest.mark.parametrize("tool", COPIES)
def test_a_restored_journal_goes_on_beyond_the_revisions_that_were_lost(tmp_path, tool):
    live, restored = tmp_path / "live", tmp_path / "restored"
    restored.mkdir()
    with open_engine(live) as engine:
        replan(engine, "SO-1")
        kept = engine.snapshot().plan
        COPIES[tool](live, restored / JOURNAL_FILE)
        replan(engine, "SO-2")
        lost = engine.snapshot().state.revision
    with open_engine(restored) as engine:
        engine.pass_revision(lost if tool == "files" else 0)
        (plan,) = drain(engine)["plan"]
        assert plan["revision"] > lost and plan | {"revision": 1} == kept
        assert send(engine, order("SO-1")) == ["duplicate"]
        replan(engine, "SO-3")
        assert planned(engine) == {"SO-1", "SO-3"}
        assert [one["order"] for one in engine.history.changes(1)[1]][-1] == "SO-3"
        assert_repeats(engine, restored)
    with open_engine(restored) as engine:
        engine.pass_revision(plan["revision"] + 1)
        assert engine.snapshot().state.revision == plan["revision"] + 1


def test_a_backup_replaces_the_last_one_but_never_a_journal(tmp_path, shopwolf):
    out = tmp_path / "backups" / "shop.db"
    with open_engine(tmp_path / "live") as engine, open_engine(tmp_path / "other"):
        for count in (1, 2):
            send(engine, order(f"SO-{count}"))
            assert shopwolf("backup", "--state", "live", "--out", out).code == 0
            assert run_sql(out, "SELECT count(*) FROM events") == [(count,)]
        for folder, why in (("live", "would overwrite"), ("other", "in use")):
            assert why in shopwolf("backup", "live", "--out", f"{folder}/{JOURNAL_FILE}").err
    (tmp_path / "live" / JOURNAL_FILE).write_text("garbled" * 999)
    assert "damaged" in shopwolf("backup", "live", "--out", out).err
    assert list(out.parent.iterdir()) == [out] and run_sql(out, "SELECT 1 FROM events")
