# The cases that take hours or days: promtool test rules alerts-by-the-hour.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1h

tests:
  - name: a hold of a day is let pass
    interval: 1h
    input_series:
      - series: shopwolf_orders{shop="gears", state="held"}
        values: 1x80
    alert_rule_test:
      - { alertname: ShopwolfOrdersHeldLong, eval_time: 2d, exp_alerts: [] }
      - alertname: ShopwolfOrdersHeldLong
        eval_time: 73h
        exp_alerts:
          - exp_labels: { severity: info, shop: gears, state: held }
            exp_annotations:
              summary: "gears has had held orders for three days: 1."
              action: "The board shows each reason. Resume or cancel them."

  - name: a machine that stays full
    interval: 1h
    input_series:
      - series: shopwolf_machine_load_ratio{shop="gears", machine="L1"}
        values: 0.99x6
    alert_rule_test:
      - { alertname: ShopwolfMachineFull, eval_time: 1h, exp_alerts: [] }
      - alertname: ShopwolfMachineFull
        eval_time: 5h
        exp_alerts:
          - exp_labels: { severity: info, shop: gears, machine: L1 }
            exp_annotations:
              summary: "L1 of gears is fully booked for a week."
              action: "New orders will wait or push others. Consider overtime there."
