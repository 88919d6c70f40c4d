global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: forewave  # the rules select this name
    static_configs:
      - targets:
          - ingest:9100
          - picker:9100
          - locator:9100
          - dispatcher:9100
          - archiver:9100
          - portal:9100
          - canary:9100
