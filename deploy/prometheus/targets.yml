# One entry for each shop on this host. Prometheus picks up changes by itself.
- targets: ["127.0.0.1:9750"]
  labels: { shop: gears }
