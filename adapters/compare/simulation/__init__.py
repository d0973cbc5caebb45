"""A log's orders on a simulated floor, where no step takes exactly its listed time."""
