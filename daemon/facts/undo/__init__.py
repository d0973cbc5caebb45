"""Taking an event back, and the history that makes it possible."""
