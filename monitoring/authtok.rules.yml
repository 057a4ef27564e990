# Prometheus alerts on what "authtok metrics" prints.
groups:
  - name: authtok
    rules:
      - alert: AuthtokTokenReused
        # The second half catches an alarm that the daemon's restart has wiped from the counter.
        expr: increase(authtok_reuse_total[15m]) > 0 or delta(authtok_last_reuse_timestamp_seconds[15m]) > 0
        labels:
          severity: critical
        annotations:
          summary: A spent token came back on {{ $labels.instance }}, so somebody has a copy.
          description: The session is revoked. "authtok status" names the user and both origins.

      - alert: AuthtokCredentialStuffing
        expr: >
          sum without (method, result) (increase(authtok_logins_total{method="password", result="refused"}[10m])) > 50
          and
          sum without (method, result) (increase(authtok_logins_total{method="password", result="refused"}[10m]))
          > 4 * sum without (method, result) (increase(authtok_logins_total{method="password", result="ok"}[10m]))
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Most passwords tried on {{ $labels.instance }} are wrong, and there are many.
          description: '"authtok status" shows the origins that fail most, and who is locked out.'
