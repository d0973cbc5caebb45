global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

# The alerts and the dashboard rely on this job's name and on each target's `shop` label.
scrape_configs:
  - job_name: shopwolf
    file_sd_configs:
      - files: [targets.yml]
