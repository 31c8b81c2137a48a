# Example alert rules. They expect a scrape job such as:
#
#   - job_name: twicd
#     scheme: https
#     tls_config: {ca_file: twicd-server.crt}
#     authorization: {credentials_file: twicd.token}     # twicctl token add prometheus --role viewer
#     static_configs: [{targets: ["127.0.0.1:8444"]}]
groups:
  - name: twicd
    rules:
      - alert: TwicdDown
        expr: up{job="twicd"} == 0 or absent(up{job="twicd"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: twicd does not answer, so its readers may not either.

      # All that `twicctl status` shows. The daemon supplies the labels kind and severity.
      - alert: TwicdNeedsAttention
        expr: twicd_alerts > 0
        annotations:
          summary: "twicd has a {{ $labels.kind }} alert. See twicctl status."

      - alert: TwicdListAboutToStopGates
        expr: twicd_list_stale_timestamp_seconds{list="ccl"} - time() < 2 * 3600
        labels: {severity: critical}
        annotations:
          summary: The CCL is too old, or will be within 2 hours. Run twicctl list update --now.

      - alert: TwicdCannotDecide
        expr: sum by (instance) (increase(twicd_answers_total{reason="unavailable"}[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: twicd refused cards because it could not decide or record. See journalctl -u twicd.

      - alert: TwicdUnknownCallers
        expr: rate(twicd_unknown_callers_total[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Something that is no known reader keeps calling. It may be a reader with an old token.
