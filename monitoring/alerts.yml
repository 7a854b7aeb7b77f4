# Tested by alerts.test.yml: promtool test rules alerts.test.yml
groups:
  - name: ringcache
    rules:
      - alert: RingcacheUnavailable
        expr: absent(master_ready == 1)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No master can serve."

      - alert: RingcacheNoPrimary
        expr: count(master_primary) unless count(master_primary == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No master is the primary, so no fault can be handled."

      - alert: RingcacheMasterNotReady
        expr: master_ready == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has no quorum."

      - alert: RingcacheProcessDown
        expr: up{job=~"master|aux"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer Prometheus."

      - alert: RingcacheLoneMaster
        expr: count(up{job="master"}) < 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Only one master is deployed."

      - alert: RingcacheNodeDown
        expr: max by (node) (master_node_up) == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "No master reaches the node {{ $labels.node }}."

      - alert: RingcacheDegraded
        expr: max(master_cluster_status{status=~"degraded|unavailable"}) == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Some keys lack a copy; see GET /cluster."

      - alert: RingcacheRebalanceSlow
        expr: max(master_cluster_status{status="rebalancing"}) == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Keys have been moving for 30 minutes."

      - alert: RingcacheErrors
        expr: sum(rate(master_response_total{status=~"5.."}[5m])) / sum(rate(master_response_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "More than 1% of HTTP requests fail."

      - alert: RingcacheSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(master_response_time_seconds_bucket[5m]))) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than 1% of HTTP requests take over 100 ms."

      - alert: RingcacheDiskFailing
        expr: auxiliary_disk_failing == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write its log, and would not restart warm."

      - alert: RingcacheDiskSlow
        expr: auxiliary_disk_slow == 1
        labels: {severity: warning}
        annotations:
          summary: "The disk tier of {{ $labels.instance }} is slow; the node is drained if it can be spared."

      - alert: RingcacheDiskDamaged
        expr: increase(auxiliary_disk_damage_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has found damaged records on its disk."

      - alert: RingcacheDiskOverloaded
        expr: rate(auxiliary_disk_refusal_total[5m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The disk tier of {{ $labels.instance }} cannot keep up with its requests."
