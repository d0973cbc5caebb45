"""Searches for the makespan alone, where no work waits for anything but other work."""
