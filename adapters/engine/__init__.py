"""Drives the core against the journal and a clock, whatever carries the messages."""
