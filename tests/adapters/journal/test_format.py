import errno
import sqlite3
from contextlib import closing

import pytest

from shopwolf.adapters.journal import opening
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.config.errors import InputError
from tests.support.engines import (
    exported,
    open_engine,
    order,
    send,
)


@pytest.fixture
def journal(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, *(order(f"SO-{number}") for number in range(40)))
        engine.decide()
    return tmp_path / JOURNAL_FILE


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def overwrite(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def test_an_older_journal_is_copied_and_then_upgraded(journal, monkeypatch):
    old, before = len(MIGRATIONS), exported(journal.parent)
    monkeypatch.setattr(opening, "MIGRATIONS", [*MIGRATIONS, "ALTER TABLE shops RENAME shop TO s"])
    with opening.reading(journal) as connection:
        assert connection.execute("SELECT count(s) FROM shops").fetchone() == (1,)
    assert run_sql(journal, "PRAGMA user_version") == [(old,)]
    monkeypatch.setattr(opening, "MIGRATIONS", [*MIGRATIONS, "CREATE TABLE later (x)"])
    open_engine(journal.parent).close()
    assert run_sql(journal, "SELECT count(*) FROM later") == [(0,)]
    assert run_sql(journal, "PRAGMA user_version") == [(old + 1,)]
    assert run_sql(journal.with_suffix(f".v{old}.db"), "PRAGMA user_version") == [(old,)]
    assert exported(journal.parent) == before


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:20_000]),
    "not a database": lambda path: path.write_text("order,product\n" * 500),
    "another program's": lambda path: run_sql(path, "PRAGMA application_id = 7"),
    "a page overwritten": lambda path: overwrite(path, 2 * 4096, b"\xff" * 4096),
    "the state garbled": lambda path: run_sql(path, "UPDATE states SET state = substr(state, 2)"),
    "the state missing": lambda path: run_sql(path, "DELETE FROM states"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_journal_is_refused_by_name_and_left_untouched(journal, damage):
    DAMAGE[damage](journal)
    before = journal.read_bytes()
    for use in (open_engine, exported):
        with pytest.raises(InputError, match=f"{JOURNAL_FILE}: the journal is damaged"):
            use(journal.parent)
    assert journal.read_bytes() == before


def test_a_newer_journal_is_refused_by_name_and_left_untouched(journal):
    run_sql(journal, "PRAGMA user_version = 99")
    before = journal.read_bytes()
    with pytest.raises(InputError, match=f"{JOURNAL_FILE}: the journal has format 99"):
        open_engine(journal.parent)
    assert journal.read_bytes() == before


def test_a_write_ahead_log_without_its_journal_is_not_taken_for_a_new_start(tmp_path):
    (tmp_path / f"{JOURNAL_FILE}-wal").write_bytes(b"left over")
    with pytest.raises(InputError, match="the file is missing"):
        open_engine(tmp_path)


def test_a_state_folder_serves_one_engine_at_a_time(tmp_path):
    with open_engine(tmp_path), pytest.raises(InputError, match="another shopwolf is using"):
        open_engine(tmp_path)
    open_engine(tmp_path).close()


def test_a_file_cannot_be_the_state_folder(journal):
    with pytest.raises(InputError, match="cannot be the state folder"):
        open_engine(journal)


@pytest.mark.parametrize(
    "name", ["SQLITE_IOERR_SHMSIZE", "SQLITE_FULL", "SQLITE_CANTOPEN", "SQLITE_PROTOCOL"]
)
def test_a_passing_fault_is_no_damage_and_allows_a_restart(journal, monkeypatch, name):
    def fail(_):
        error = sqlite3.OperationalError("no luck")
        error.sqlite_errorname = name
        raise error

    monkeypatch.setattr(opening, "read_only", fail)
    with pytest.raises(JournalError, match="cannot be used at present: no luck"):
        open_engine(journal.parent)


@pytest.mark.parametrize("name", ["", JOURNAL_FILE, "activity"])
def test_missing_rights_are_named_and_no_restart_is_tried(journal, monkeypatch, name):
    monkeypatch.setattr("os.access", lambda place, _: place != journal.parent / name)
    with pytest.raises(InputError, match=f"{journal.parent / name}: this user has no right"):
        open_engine(journal.parent)


def test_a_full_disk_under_a_new_state_folder_allows_a_restart(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(type(tmp_path), "mkdir", fail)
    with pytest.raises(JournalError, match="No space"):
        open_engine(tmp_path / "new")


def test_odd_places_are_not_called_damage(tmp_path):
    for _ in range(2):
        open_engine(tmp_path / "50% #1?ü").close()
    (tmp_path / JOURNAL_FILE).mkdir()
    with pytest.raises(InputError, match="is a folder"):
        open_engine(tmp_path)


def test_an_old_sqlite_is_named_and_writes_are_fully_synced(journal, monkeypatch):
    with closing(opening.connect(journal)) as connection:
        assert connection.execute("PRAGMA fullfsync").fetchone() == (1,)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    for folder in (journal.parent, journal.parent / "new"):
        with pytest.raises(InputError, match=r"needs SQLite 3\.32"):
            open_engine(folder)
