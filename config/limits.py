"""Bounds on input, set well above real use so that a mistake is refused before it costs memory."""

MESSAGE_BYTES = 1_000_000
NESTING_DEPTH = 32
BATCHES_PER_ORDER = 1_000
OPEN_OPERATIONS = 100_000
EARLIEST_YEAR = 2000
LATEST_YEAR = 2199
