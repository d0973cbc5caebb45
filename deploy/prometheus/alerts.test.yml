# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a restart is let pass, and a longer silence is not
    interval: 1m
    input_series:
      - series: up{job="shopwolf", shop="gears"}
        values: 1 0 1 0x10
    alert_rule_test:
      - { alertname: ShopwolfDown, eval_time: 2m, exp_alerts: [] }
      - { alertname: ShopwolfDown, eval_time: 4m, exp_alerts: [] }
      - alertname: ShopwolfDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: shopwolf, shop: gears }
            exp_annotations:
              summary: "The daemon of gears does not answer."
              action: "Read the end of its log and start it again. The broker keeps its events meanwhile."

  - name: an empty list of targets is noticed
    interval: 1m
    input_series:
      - series: up{job="shopwolf", shop="gears"}
        values: 1x9 stale
    alert_rule_test:
      - { alertname: ShopwolfNotScraped, eval_time: 9m, exp_alerts: [] }
      - alertname: ShopwolfNotScraped
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: critical, job: shopwolf }
            exp_annotations:
              summary: "Prometheus knows of no Shopwolf daemon."
              action: "List the daemons in targets.yml."

  - name: a quick reconnect is let pass, and a lost bus is not
    interval: 1m
    input_series:
      - series: shopwolf_mqtt_connected{shop="gears"}
        values: 1 0 1 0x10
    alert_rule_test:
      - { alertname: ShopwolfBusLost, eval_time: 2m, exp_alerts: [] }
      - { alertname: ShopwolfBusLost, eval_time: 4m, exp_alerts: [] }
      - alertname: ShopwolfBusLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears }
            exp_annotations:
              summary: "gears has lost its broker."
              action: "Run `shopwolf doctor` with its shop file, which names the cause."

  - name: the very first rejection counts, duplicates do not, and it is forgotten later
    interval: 1m
    input_series:
      - series: shopwolf_events_total{shop="gears", type="order.inserted", status="rejected"}
        values: 0x5 1x40
      - series: shopwolf_events_total{shop="gears", type="order.inserted", status="duplicate"}
        values: 0+3x45
    alert_rule_test:
      - { alertname: ShopwolfEventsRejected, eval_time: 5m, exp_alerts: [] }
      - { alertname: ShopwolfEventsRejected, eval_time: 30m, exp_alerts: [] }
      - alertname: ShopwolfEventsRejected
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears has rejected events."
              action: "Read the receipts, mend the field they name, and send the events again."

  - name: lateness that lasts is reported
    interval: 1m
    input_series:
      - series: shopwolf_orders_late{shop="gears"}
        values: 0 1 0 2x20
    alert_rule_test:
      - { alertname: ShopwolfOrdersLate, eval_time: 10m, exp_alerts: [] }
      - alertname: ShopwolfOrdersLate
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears has late orders: 2."
              action: "The board says why each is late. Add hours, change a priority or agree a new date."

  - name: blocked orders are reported, and waiting ones are not
    interval: 1m
    input_series:
      - series: shopwolf_orders{shop="gears", state="blocked"}
        values: 0x9 1x10
      - series: shopwolf_orders{shop="gears", state="waiting"}
        values: 4x20
    alert_rule_test:
      - { alertname: ShopwolfOrdersBlocked, eval_time: 9m, exp_alerts: [] }
      - alertname: ShopwolfOrdersBlocked
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears, state: blocked }
            exp_annotations:
              summary: "gears has orders without a machine: 1."
              action: "Send `machine.up`, or `machine.down` with an `until`, for the machine they need."

  - name: one fallback is reported for an hour
    interval: 1m
    input_series:
      - series: shopwolf_fallbacks_total{shop="gears"}
        values: 0x5 1x80
    alert_rule_test:
      - { alertname: ShopwolfFallbackUsed, eval_time: 5m, exp_alerts: [] }
      - { alertname: ShopwolfFallbackUsed, eval_time: 75m, exp_alerts: [] }
      - alertname: ShopwolfFallbackUsed
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears has published a plan made without the search."
              action: "The plan is feasible. Find the cause in the log, then send `plan.requested`."

  - name: a cycle that outlives its end is reported, and an idle shop is not
    interval: 1m
    input_series:
      - series: shopwolf_clock_timestamp_seconds{shop="gears"}
        values: 10000+60x30
      - series: shopwolf_cycle_end_timestamp_seconds{shop="gears"}
        values: 10600x30
      - series: shopwolf_clock_timestamp_seconds{shop="idle"}
        values: 10000+60x30
      - series: shopwolf_cycle_end_timestamp_seconds{shop="idle"}
        values: 0x30
    alert_rule_test:
      - { alertname: ShopwolfCycleOverdue, eval_time: 14m, exp_alerts: [] }
      - alertname: ShopwolfCycleOverdue
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears }
            exp_annotations:
              summary: "The cycle of gears has ended and no new one has begun."
              action: "Keep the log and restart the daemon, which then ends the cycle."

  - name: a growing outbox is reported, and one that drains is not
    interval: 1m
    input_series:
      - series: shopwolf_outbox_messages{shop="gears"}
        values: 0x10 1+2x30
      - series: shopwolf_outbox_messages{shop="draining"}
        values: 900-20x40
    alert_rule_test:
      - { alertname: ShopwolfOutboxGrowing, eval_time: 15m, exp_alerts: [] }
      - alertname: ShopwolfOutboxGrowing
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears cannot get its messages out."
              action: "They are safe in the journal. Check the broker's load and rights with `shopwolf doctor`."
