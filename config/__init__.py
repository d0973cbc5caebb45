"""The shop file: its models, its settings, and how times and values are read."""
