"""The SQLite journal: events, steps, the state, the ledger and the outbox."""
