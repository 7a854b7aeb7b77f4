# Prometheus finds the pods in DNS, and so needs no access to the Kubernetes API.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: master
    dns_sd_configs:
      - names: [_http._tcp.master.cache.svc.cluster.local]

  - job_name: aux
    dns_sd_configs:
      - names: [_http._tcp.aux.cache.svc.cluster.local]
