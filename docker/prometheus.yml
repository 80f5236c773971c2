# A Prometheus on this machine, for the Compose stack or for `--http 8080`. See docs/monitoring.md.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: ellzero
    static_configs:
      - targets: ["127.0.0.1:8080"]
