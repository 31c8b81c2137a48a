# For `promtool test rules`: each example rule is quiet at first, and fires once its trouble comes.
rule_files: [../../deploy/prometheus-rules.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="twicd"}', values: 1x30 0x30}
      - {series: 'twicd_alerts{kind="lockout",severity="warning"}', values: 0x30 1x30}
      - {series: 'twicd_list_stale_timestamp_seconds{list="ccl"}', values: 9600x60}
      - {series: 'twicd_answers_total{reason="ok"}', values: 0+9x60}
      - {series: 'twicd_answers_total{reason="unavailable"}', values: 0x30 1+1x30}
      - {series: twicd_unknown_callers_total, values: 0x30 1+1x30}
    promql_expr_test:
      - {eval_time: 30m, expr: ALERTS, exp_samples: []}
      - eval_time: 60m
        expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="TwicdDown",severity="critical"}', value: 1}
          - {labels: '{alertname="TwicdNeedsAttention",severity="warning"}', value: 1}
          - {labels: '{alertname="TwicdListAboutToStopGates",severity="critical"}', value: 1}
          - {labels: '{alertname="TwicdCannotDecide",severity="critical"}', value: 1}
          - {labels: '{alertname="TwicdUnknownCallers",severity="warning"}', value: 1}
