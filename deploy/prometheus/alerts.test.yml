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

  - name: a refused shop file is told until it is mended
    interval: 1m
    input_series:
      - series: shopwolf_shop_file_refused{shop="gears"}
        values: 0 0 1x9
    alert_rule_test:
      - { alertname: ShopwolfShopFileRefused, eval_time: 1m, exp_alerts: [] }
      - alertname: ShopwolfShopFileRefused
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears }
            exp_annotations:
              summary: "gears runs on an older shop than its shop file says."
              action: "The log lists the file's mistakes. Mend them and reload it."

  - name: orders at risk for an hour
    interval: 1m
    input_series:
      - series: shopwolf_orders_at_risk{shop="gears"}
        values: 2x90
    alert_rule_test:
      - { alertname: ShopwolfOrdersAtRisk, eval_time: 30m, exp_alerts: [] }
      - alertname: ShopwolfOrdersAtRisk
        eval_time: 70m
        exp_alerts:
          - exp_labels: { severity: info, shop: gears }
            exp_annotations:
              summary: "gears has orders that may end late: 2."
              action: "The board marks them. Raise a priority or add hours while there is time."

  - name: scrap that is not made again
    interval: 1m
    input_series:
      - series: shopwolf_orders_short{shop="gears"}
        values: 1x30
    alert_rule_test:
      - { alertname: ShopwolfOrdersShort, eval_time: 5m, exp_alerts: [] }
      - alertname: ShopwolfOrdersShort
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears has orders that scrap has left short: 1."
              action: "Order the missing pieces again, or set `policy.remake`."

  - name: a warning is told for a while
    interval: 1m
    input_series:
      - series: shopwolf_event_warnings_total{shop="gears", type="order.inserted"}
        values: 0x4 1x40
    alert_rule_test:
      - { alertname: ShopwolfEventWarnings, eval_time: 30m, exp_alerts: [] }
      - alertname: ShopwolfEventWarnings
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears }
            exp_annotations:
              summary: "gears has accepted events with warnings."
              action: "Read the warnings in the log, and mend the sender."

  - name: a truncated plan
    interval: 1m
    input_series:
      - series: shopwolf_mqtt_truncated_total{shop="gears", kind="plan"}
        values: 0x4 1x10
    alert_rule_test:
      - { alertname: ShopwolfMessagesTruncated, eval_time: 3m, exp_alerts: [] }
      - alertname: ShopwolfMessagesTruncated
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, shop: gears, kind: plan }
            exp_annotations:
              summary: "gears has cut a plan message to fit the broker."
              action: "Raise `mqtt.max_payload` and the broker's limit, or read the plan over HTTP."

  - name: a forbidden queue
    interval: 1m
    input_series:
      - series: shopwolf_mqtt_dropped_total{shop="gears", kind="queue"}
        values: 0x4 1x10
    alert_rule_test:
      - { alertname: ShopwolfMessagesDropped, eval_time: 3m, exp_alerts: [] }
      - alertname: ShopwolfMessagesDropped
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears, kind: queue }
            exp_annotations:
              summary: "gears has given up a queue message."
              action: "The log names the topic. Mend the broker's ACL or size limit."

  - name: a forgotten session
    interval: 1m
    input_series:
      - series: shopwolf_mqtt_sessions_lost_total{shop="gears"}
        values: 0x4 1x10
    alert_rule_test:
      - { alertname: ShopwolfSessionLost, eval_time: 3m, exp_alerts: [] }
      - alertname: ShopwolfSessionLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, shop: gears }
            exp_annotations:
              summary: "The broker had forgotten the daemon of gears."
              action: "Events sent while it was away are gone. Send again whatever has no receipt."
