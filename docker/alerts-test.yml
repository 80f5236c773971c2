# promtool test rules alerts-test.yml. Each check lists every alert that fires at its time.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy job with clear reports and a steady lag is left alone
    interval: 1m
    input_series:
      - {series: 'up{job="ellzero"}', values: '1x30'}
      - {series: 'ellzero_healthy', values: '1x30'}
      - {series: 'ellzero_reports_total{status="exact"}', values: '0+5x30'}
      - {series: 'ellzero_reports_total{status="failed"}', values: '0x30'}
      - {series: 'ellzero_verdicts_total{verdict="clear"}', values: '0+5x30'}
      - {series: 'ellzero_source_lag_offsets{source="kafka:a"}', values: '50000x30'}
      - {series: 'ellzero_last_report_age_seconds', values: '5x30'}
      - {series: 'ellzero_uptime_seconds', values: '90000+60x30'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: []

  - name: a process that is gone
    interval: 1m
    input_series:
      - {series: 'up{job="ellzero"}', values: '1 1 0x10'}
      - {series: 'up{job="other"}', values: '0x12'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="EllzeroDown"}', value: 1}

  - name: a job that is stuck
    interval: 1m
    input_series:
      - {series: 'ellzero_healthy', values: '1x5 0x10'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="EllzeroUnhealthy"}', value: 1}

  - name: the first bad report fires, and the alerts end
    interval: 1m
    input_series:
      - {series: 'ellzero_verdicts_total{verdict="not_zero"}', values: '0 0 1x30'}
      - {series: 'ellzero_reports_total{status="partial"}', values: '0 0 1x30'}
      - {series: 'ellzero_caveats_total{kind="rejected"}', values: '0 0 1x30'}
      - {series: 'ellzero_rejected_records_total', values: '0 0 1x30'}
      - {series: 'ellzero_tail_unreadable_records_total', values: '0 0 1x30'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="EllzeroIdsDoNotCancel"}', value: 1}
          - {labels: '{alertname="EllzeroReportsIncomplete"}', value: 1}
          - {labels: '{alertname="EllzeroCaveats"}', value: 1}
          - {labels: '{alertname="EllzeroRecordsRejected"}', value: 1}
          - {labels: '{alertname="EllzeroTopicUnreadable"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []

  - name: a counter that starts again at zero is no finding
    interval: 1m
    input_series:
      - {series: 'ellzero_verdicts_total{verdict="not_zero"}', values: '7x5 0x5'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []

  - name: catching up is not an alert
    interval: 1m
    input_series:
      - {series: 'ellzero_caveats_total{kind="behind"}', values: '0+1x5 5x25'}
      - {series: 'ellzero_source_lag_offsets{source="kafka:a"}', values: '900000-20000x30'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: []

  - name: falling behind is
    interval: 1m
    input_series:
      - {series: 'ellzero_caveats_total{kind="behind"}', values: '0+1x30'}
      - {series: 'ellzero_source_lag_offsets{source="kafka:a"}', values: '0+20000x30'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 8m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="EllzeroLagGrowing"}', value: 1}
          - {labels: '{alertname="EllzeroReportsBehind"}', value: 1}

  - name: reports that have stopped
    interval: 1m
    input_series:
      - {series: 'ellzero_last_report_age_seconds', values: '10700+60x5'}
      - {series: 'ellzero_uptime_seconds', values: '0+60x5'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="EllzeroNoReports"}', value: 1}

  - name: reports that never began
    interval: 1m
    input_series:
      - {series: 'ellzero_uptime_seconds', values: '10700+60x5'}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="EllzeroNoReports"}', value: 1}
