"""The journal's format. Script n takes a journal from version n to n + 1.

A new journal runs them all, so the path that upgrades take is in daily use. A released script
never changes: a change to the tables or to the stored state is a new script.
"""

APPLICATION_ID = int.from_bytes(b"Wolf")

_VERSION_1 = """
CREATE TABLE shops (id INTEGER PRIMARY KEY, shop TEXT NOT NULL);

-- Accepted events. `fault` says why one was set aside.
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    received INTEGER NOT NULL,
    event TEXT NOT NULL,
    fault TEXT
);

-- The receipts of duplicates and of rejected events.
CREATE TABLE refusals (id INTEGER PRIMARY KEY, received INTEGER NOT NULL, receipt TEXT NOT NULL);

-- Each run of the core, over the events after the previous step's `last_event`.
CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    shop INTEGER NOT NULL,
    last_event INTEGER NOT NULL,
    search TEXT,
    decision TEXT
);

-- The state after the newest step, and after a few older ones for an export to start from.
CREATE TABLE states (
    step INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    shop INTEGER NOT NULL,
    last_event INTEGER NOT NULL,
    state BLOB NOT NULL
);

-- Single values: the plan as it was published, and how far the clock has come.
CREATE TABLE latest (name TEXT PRIMARY KEY, value NOT NULL);

CREATE TABLE ledger (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    value TEXT NOT NULL,
    written INTEGER NOT NULL
);

-- `machine` is set for queues, and is '' for the plan, whose payload is in `latest`.
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    machine TEXT,
    payload BLOB NOT NULL
);
CREATE UNIQUE INDEX retained ON outbox (machine) WHERE machine IS NOT NULL;

-- What the process was doing each time that it died.
CREATE TABLE deaths (id INTEGER PRIMARY KEY, activity TEXT NOT NULL, mark TEXT NOT NULL);
"""

_VERSION_2 = """
-- The latest receipt of an accepted event. Format 1 kept none.
ALTER TABLE events ADD COLUMN receipt TEXT;

-- What repeats a step beyond its events: a search's work, a draft's plan, a new revision number.
ALTER TABLE steps RENAME COLUMN search TO record;

-- The amounts of work in format 1 are those of another search, and would mislead a replay.
UPDATE steps SET record = json_remove(record, '$.work') WHERE record IS NOT NULL;

-- The last step of format 1. Its state is kept, so that what follows it replays exactly.
INSERT INTO latest SELECT 'upgraded', step FROM states WHERE step > 0 ORDER BY step DESC LIMIT 1;

-- How each step since the newest row of `states` changed the state.
CREATE TABLE deltas (step INTEGER PRIMARY KEY, delta BLOB NOT NULL);

-- The orders that differ between two revisions: successive ones, and now and then distant ones.
CREATE TABLE changes (
    id INTEGER PRIMARY KEY,
    since INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    time INTEGER NOT NULL,
    entries BLOB NOT NULL,
    UNIQUE (since, revision)
);

-- The latest receipts that someone should look at.
CREATE TABLE troubles (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    type TEXT,
    second INTEGER NOT NULL,
    receipt TEXT NOT NULL
);
"""

MIGRATIONS = [_VERSION_1, _VERSION_2]
