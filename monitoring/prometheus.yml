# For Compose. infrastructure/kubernetes/base has its own, with the same jobs.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: master
    static_configs:
      - targets: ["master:8000", "master-standby:8000"]

  - job_name: aux
    static_configs:
      - targets: ["aux1:3001", "aux2:3002", "aux3:3003"]
    # The spare node is a target only while it runs, so that it raises no alert before.
    dns_sd_configs:
      - names: [aux4]
        type: A
        port: 3004
        refresh_interval: 10s
    relabel_configs:
      - source_labels: [__meta_dns_name]
        regex: aux4
        target_label: instance
        replacement: aux4:3004
