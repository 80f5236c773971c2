# Alert rules for `ellzero run --http` and `ellzero tail --http`. See docs/monitoring.md.
groups:
  - name: ellzero
    rules:
      - alert: EllzeroDown
        expr: up{job="ellzero"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "ellzero at {{ $labels.instance }} does not answer, so no other alert can fire."

      # A restart loop can look healthy between its restarts, so this goes by the share of the time.
      - alert: EllzeroUnhealthy
        expr: avg_over_time(ellzero_healthy[2m]) < 0.5
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "ellzero at {{ $labels.instance }} makes no progress. /health says why."

      - alert: EllzeroIdsDoNotCancel
        expr: increase(ellzero_verdicts_total{verdict="not_zero"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A report lists ids that are not zero."

      - alert: EllzeroReportsIncomplete
        expr: increase(ellzero_reports_total{status!="exact"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A report was {{ $labels.status }}, so it does not list every id."

      # BEHIND is usual while a job catches up. Lag that lasts has its own alert.
      - alert: EllzeroCaveats
        expr: increase(ellzero_caveats_total{kind!="behind"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A report has the caveat {{ $labels.kind }}, and may not be true of the data."

      - alert: EllzeroReportsBehind
        expr: increase(ellzero_caveats_total{kind="behind"}[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Reports have been behind their input for 15 minutes."

      - alert: EllzeroRecordsRejected
        expr: increase(ellzero_rejected_records_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Input records were unreadable or late, and are in no report."

      - alert: EllzeroTopicUnreadable
        expr: increase(ellzero_tail_unreadable_records_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "tail could not read a record of its topic, which may be a report."

      - alert: EllzeroLagGrowing
        expr: >-
          min_over_time(ellzero_source_lag_offsets[5m]) > 10000
          and deriv(ellzero_source_lag_offsets[10m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The job falls further behind {{ $labels.source }}; retention may overtake it."

      # For a job on a cluster this is how tail shows that it has stopped. Quiet topics fire it too,
      # so set the limit above your window and your longest quiet spell.
      - alert: EllzeroNoReports
        expr: (ellzero_last_report_age_seconds or ellzero_uptime_seconds) > 3 * 3600
        labels: {severity: warning}
        annotations:
          summary: "There has been no report for 3 hours."
