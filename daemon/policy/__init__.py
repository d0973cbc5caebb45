"""What to do about the facts: the rules, and the modes that they call for."""
