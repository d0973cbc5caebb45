"""Seeded synthetic logs for any shop."""
