"""The daemon as a process: its parts put together, signals and systemd."""
