"""Saying what was done, and why."""
