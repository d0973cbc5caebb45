"""Whether an event is new, a duplicate or unusable."""
