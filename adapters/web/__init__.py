"""HTTP: the API, the probes, the metrics route and the planner's board."""
