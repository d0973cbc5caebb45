# One entry for each daemon in compose.yaml, which mounts this file as targets.yml.
- targets: ["gears:9750"]
  labels: { shop: gears }
