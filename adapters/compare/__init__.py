"""One log replayed under several policies, thresholds and seeds."""
