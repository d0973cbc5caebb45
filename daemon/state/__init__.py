"""What the daemon knows, and its stored form."""
