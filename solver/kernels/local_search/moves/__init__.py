"""The neighbourhoods of the local search, one a file. Each changes a plan and times nothing."""
