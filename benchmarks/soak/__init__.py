"""The soak: a daemon under kills and broker restarts, and the audit of what it published."""
