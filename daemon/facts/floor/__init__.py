"""What the floor reports: work, pieces and machine hours."""
