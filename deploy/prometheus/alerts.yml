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
