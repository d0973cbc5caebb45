"""When orders will really be done, given that no step takes exactly its listed time."""
