"""Changes a plan in place, move by move, at a cost that does not grow with the plan."""
