"""Plans for a hybrid flow shop."""
