# For "promtool test rules".
rule_files:
  - /usr/share/doc/authtok/examples/authtok.rules.yml

tests:
  - interval: 1m
    input_series:
      - series: authtok_reuse_total{instance="robbed"}
        values: 0x10 1x10
      - series: authtok_reuse_total{instance="restarted"}
        values: 0x20
      - series: authtok_last_reuse_timestamp_seconds{instance="restarted"}
        values: 0x10 600x10
      - series: authtok_reuse_total{instance="long ago"}
        values: 1x20
      - series: authtok_last_reuse_timestamp_seconds{instance="long ago"}
        values: 5x20

      - series: authtok_logins_total{instance="stuffed",method="password",result="refused"}
        values: 0+20x20
      - series: authtok_logins_total{instance="stuffed",method="password",result="ok"}
        values: 0+1x20
      - series: authtok_logins_total{instance="busy",method="password",result="refused"}
        values: 0+20x20
      - series: authtok_logins_total{instance="busy",method="password",result="ok"}
        values: 0+200x20
      - series: authtok_logins_total{instance="clumsy",method="password",result="refused"}
        values: 0+1x20
      - series: authtok_logins_total{instance="clumsy",method="password",result="ok"}
        values: 0x20

    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - labels: '{alertname="AuthtokTokenReused", instance="robbed"}'
            value: 1
          - labels: '{alertname="AuthtokTokenReused", instance="restarted"}'
            value: 1
          - labels: '{alertname="AuthtokCredentialStuffing", instance="stuffed"}'
            value: 1
