groups:
  - name: shopwolf
    rules:
      - alert: ShopwolfDown
        expr: up{job="shopwolf"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The daemon of {{ $labels.shop }} does not answer."
          action: "Read the end of its log and start it again. The broker keeps its events meanwhile."

      - alert: ShopwolfNotScraped
        expr: absent(up{job="shopwolf"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Prometheus knows of no Shopwolf daemon."
          action: "List the daemons in targets.yml."

      - alert: ShopwolfBusLost
        expr: shopwolf_mqtt_connected == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.shop }} has lost its broker."
          action: "Run `shopwolf doctor` with its shop file, which names the cause."

      - alert: ShopwolfEventsRejected
        expr: sum without (type, status) (increase(shopwolf_events_total{status="rejected"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has rejected events."
          action: "Read the receipts, mend the field they name, and send the events again."

      - alert: ShopwolfOrdersLate
        expr: shopwolf_orders_late > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has late orders: {{ $value }}."
          action: "The board says why each is late. Add hours, change a priority or agree a new date."

      - alert: ShopwolfOrdersBlocked
        expr: shopwolf_orders{state="blocked"} > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.shop }} has orders without a machine: {{ $value }}."
          action: "Send `machine.up`, or `machine.down` with an `until`, for the machine they need."

      - alert: ShopwolfFallbackUsed
        expr: increase(shopwolf_fallbacks_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has published a plan made without the search."
          action: "The plan is feasible. Find the cause in the log, then send `plan.requested`."

      - alert: ShopwolfCycleOverdue
        expr: shopwolf_clock_timestamp_seconds - (shopwolf_cycle_end_timestamp_seconds > 0) > 300
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The cycle of {{ $labels.shop }} has ended and no new one has begun."
          action: "Keep the log and restart the daemon, which then ends the cycle."

      - alert: ShopwolfOutboxGrowing
        expr: min_over_time(shopwolf_outbox_messages[10m]) > 0 and delta(shopwolf_outbox_messages[10m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} cannot get its messages out."
          action: "They are safe in the journal. Check the broker's load and rights with `shopwolf doctor`."

      - alert: ShopwolfShopFileRefused
        expr: shopwolf_shop_file_refused == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.shop }} runs on an older shop than its shop file says."
          action: "The log lists the file's mistakes. Mend them and reload it."

      - alert: ShopwolfOrdersAtRisk
        expr: shopwolf_orders_at_risk > 0
        for: 1h
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.shop }} has orders that may end late: {{ $value }}."
          action: "The board marks them. Raise a priority or add hours while there is time."

      - alert: ShopwolfOrdersHeldLong
        expr: shopwolf_orders{state="held"} > 0
        for: 3d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.shop }} has had held orders for three days: {{ $value }}."
          action: "The board shows each reason. Resume or cancel them."

      - alert: ShopwolfOrdersShort
        expr: shopwolf_orders_short > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has orders that scrap has left short: {{ $value }}."
          action: "Order the missing pieces again, or set `policy.remake`."

      - alert: ShopwolfMachineFull
        expr: shopwolf_machine_load_ratio > 0.95
        for: 4h
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.machine }} of {{ $labels.shop }} is fully booked for a week."
          action: "New orders will wait or push others. Consider overtime there."

      - alert: ShopwolfEventWarnings
        expr: sum without (type) (increase(shopwolf_event_warnings_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has accepted events with warnings."
          action: "Read the warnings in the log, and mend the sender."

      - alert: ShopwolfMessagesTruncated
        expr: increase(shopwolf_mqtt_truncated_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.shop }} has cut a {{ $labels.kind }} message to fit the broker."
          action: "Raise `mqtt.max_payload` and the broker's limit, or read the plan over HTTP."

      - alert: ShopwolfMessagesDropped
        expr: increase(shopwolf_mqtt_dropped_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.shop }} has given up a {{ $labels.kind }} message."
          action: "The log names the topic. Mend the broker's ACL or size limit."

      - alert: ShopwolfSessionLost
        # The counter may be above 0 at a new process's first scrape, which `increase` would miss.
        expr: increase(shopwolf_mqtt_sessions_lost_total[1h]) > 0 or (shopwolf_mqtt_sessions_lost_total > 0 and on (instance) time() - process_start_time_seconds < 3600)
        labels: { severity: critical }
        annotations:
          summary: "The broker had forgotten the daemon of {{ $labels.shop }}."
          action: "Events sent while it was away are gone. Send again whatever has no receipt."
