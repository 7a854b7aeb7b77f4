# Each case lists every alert that fires, so a false alarm fails it too.
rule_files: [alerts.yml]

tests:
  - name: a healthy cluster with a few failures and slow requests raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="master", instance="m1"}', values: 1x40}
      - {series: 'up{job="master", instance="m2"}', values: 1x40}
      - {series: 'master_ready{instance="m1"}', values: 1x40}
      - {series: 'master_primary{instance="m1"}', values: 1x40}
      - {series: 'master_primary{instance="m2"}', values: 0x40}
      - {series: 'master_node_up{instance="m1", node="aux1"}', values: 1x40}
      - {series: 'master_cluster_status{status="healthy"}', values: 1x40}
      - {series: 'master_cluster_status{status="degraded"}', values: 0x40}
      - {series: 'master_cluster_status{status="rebalancing"}', values: 0x40}
      - {series: 'master_response_total{status="404"}', values: 0+1000x40}
      - {series: 'master_response_total{status="503"}', values: 0+5x40}
      - {series: 'master_response_time_seconds_bucket{le="0.1"}', values: 0+995x40}
      - {series: 'master_response_time_seconds_bucket{le="1"}', values: 0+1000x40}
      - {series: 'master_response_time_seconds_bucket{le="+Inf"}', values: 0+1000x40}
      - {series: 'auxiliary_disk_failing{instance="aux1"}', values: 0x40}
      - {series: 'auxiliary_disk_slow{instance="aux1"}', values: 0x40}
      - {series: 'auxiliary_disk_damage_total{instance="aux1"}', values: 3x40}
      - {series: 'auxiliary_disk_refusal_total{instance="aux1"}', values: 0+10x40}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 40m, exp_samples: []}

  - name: a cluster whose masters are all gone is unavailable
    interval: 1m
    promql_expr_test:
      - expr: &firing count by (alertname, instance, node) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="RingcacheUnavailable"}', value: 1}

  - name: a standby that cannot take over from a dead primary
    interval: 1m
    input_series:
      - {series: 'up{job="master", instance="m1"}', values: 0x5}
      - {series: 'up{job="master", instance="m2"}', values: 1x5}
      - {series: 'master_ready{instance="m2"}', values: 0x5}
      - {series: 'master_primary{instance="m2"}', values: 0x5}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="RingcacheUnavailable"}', value: 1}
          - {labels: '{alertname="RingcacheNoPrimary"}', value: 1}
          - {labels: '{alertname="RingcacheMasterNotReady", instance="m2"}', value: 1}
          - {labels: '{alertname="RingcacheProcessDown", instance="m1"}', value: 1}

  - name: a master that has left DNS is missed after five minutes
    interval: 1m
    input_series:
      - {series: 'up{job="master", instance="m1"}', values: 1x10}
      - {series: 'master_ready{instance="m1"}', values: 1x10}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="RingcacheLoneMaster"}', value: 1}

  - name: a node that stays down is reported once, and a restart is not
    interval: 1m
    input_series:
      - {series: 'master_ready{instance="m1"}', values: 1x5}
      - {series: 'master_node_up{instance="m1", node="aux1"}', values: 0x5}
      - {series: 'master_node_up{instance="m2", node="aux1"}', values: 0x5}
      - {series: 'master_node_up{instance="m1", node="aux2"}', values: 1 1 1 0 1 1}
      - {series: 'master_cluster_status{status="degraded"}', values: 1x5}
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="RingcacheNodeDown", node="aux1"}', value: 1}
          - {labels: '{alertname="RingcacheDegraded"}', value: 1}

  - name: rebalancing is reported only when it lasts
    interval: 1m
    input_series:
      - {series: 'master_ready{instance="m1"}', values: 1x40}
      - {series: 'master_cluster_status{status="rebalancing"}', values: 1x40}
    promql_expr_test:
      - {expr: *firing, eval_time: 29m, exp_samples: []}
      - expr: *firing
        eval_time: 31m
        exp_samples:
          - {labels: '{alertname="RingcacheRebalanceSlow"}', value: 1}

  - name: two requests in a hundred fail, two are slow, and a disk is full
    interval: 1m
    input_series:
      - {series: 'master_ready{instance="m1"}', values: 1x20}
      - {series: 'master_response_total{status="200"}', values: 0+980x20}
      - {series: 'master_response_total{status="503"}', values: 0+20x20}
      - {series: 'master_response_time_seconds_bucket{le="0.1"}', values: 0+980x20}
      - {series: 'master_response_time_seconds_bucket{le="1"}', values: 0+1000x20}
      - {series: 'master_response_time_seconds_bucket{le="+Inf"}', values: 0+1000x20}
      - {series: 'auxiliary_disk_failing{instance="aux1"}', values: 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="RingcacheErrors"}', value: 1}
          - {labels: '{alertname="RingcacheSlow"}', value: 1}
          - {labels: '{alertname="RingcacheDiskFailing", instance="aux1"}', value: 1}

  - name: one disk tier is slow, one is damaged, and one is overloaded
    interval: 1m
    input_series:
      - {series: 'master_ready{instance="m1"}', values: 1x20}
      - {series: 'auxiliary_disk_slow{instance="aux1"}', values: 1x20}
      - {series: 'auxiliary_disk_damage_total{instance="aux2"}', values: 0x5 1x15}
      - {series: 'auxiliary_disk_refusal_total{instance="aux3"}', values: 0+600x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="RingcacheDiskSlow", instance="aux1"}', value: 1}
          - {labels: '{alertname="RingcacheDiskDamaged", instance="aux2"}', value: 1}
          - {labels: '{alertname="RingcacheDiskOverloaded", instance="aux3"}', value: 1}
