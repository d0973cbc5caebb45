asyncapi: 3.0.0
info:
  title: Shopwolf
  version: 0.2.0
  description: Orders and floor reports in; receipts, decisions and plans out.
defaultContentType: application/json
servers:
  broker:
    host: localhost:1883
    protocol: mqtt
channels:
  orders:
    address: '{prefix}/orders/{rest}'
    description: Events of any type, or a field map's own JSON.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
      rest:
        description: Any further levels, or none.
    messages:
      event:
        payload:
          $ref: ./event.schema.json
  floor:
    address: '{prefix}/floor/{rest}'
    description: Events of any type, or a field map's own JSON.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
      rest:
        description: Any further levels, or none.
    messages:
      event:
        payload:
          $ref: ./event.schema.json
  commands:
    address: '{prefix}/commands/{rest}'
    description: Events of any type, or a field map's own JSON.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
      rest:
        description: Any further levels, or none.
    messages:
      event:
        payload:
          $ref: ./event.schema.json
  order_inserted:
    address: '{prefix}/orders/inserted'
    description: Here an event without a `type` is `order.inserted`.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      OrderInserted:
        payload:
          $ref: ./event.schema.json#/definitions/OrderInserted
  order_expedited:
    address: '{prefix}/orders/expedited'
    description: Here an event without a `type` is `order.expedited`.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      OrderExpedited:
        payload:
          $ref: ./event.schema.json#/definitions/OrderExpedited
  order_changed:
    address: '{prefix}/orders/changed'
    description: Here an event without a `type` is `order.changed`.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      OrderChanged:
        payload:
          $ref: ./event.schema.json#/definitions/OrderChanged
  order_cancelled:
    address: '{prefix}/orders/cancelled'
    description: Here an event without a `type` is `order.cancelled`.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      OrderCancelled:
        payload:
          $ref: ./event.schema.json#/definitions/OrderCancelled
  receipts:
    address: '{prefix}/receipts'
    description: The answer to each event; a later one stands.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      receipt:
        payload:
          $ref: ./receipt.schema.json
  decisions:
    address: '{prefix}/decisions'
    description: Each decision, also one to do nothing.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      decision:
        payload:
          $ref: ./decision.schema.json
  changes:
    address: '{prefix}/changes'
    description: The orders whose finish or state has changed.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      changes:
        payload:
          $ref: ./changes.schema.json
  plan:
    address: '{prefix}/plan'
    description: The current plan.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      plan:
        payload:
          $ref: ./plan.schema.json
  queue:
    address: '{prefix}/machines/{machine}/queue'
    description: A machine's next work.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
      machine:
        description: Its name, with `%`, `/`, `+` and `#` percent-encoded.
    messages:
      queue:
        payload:
          $ref: ./queue.schema.json
  status:
    address: '{prefix}/status'
    description: Whether it is online; also the will.
    parameters:
      prefix:
        description: '`mqtt.prefix`, by default `shopwolf/<the shop''s name>`.'
    messages:
      status:
        payload:
          $ref: ./status.schema.json
operations:
  receive_orders:
    action: receive
    channel:
      $ref: '#/channels/orders'
    bindings:
      mqtt:
        qos: 1
  receive_floor:
    action: receive
    channel:
      $ref: '#/channels/floor'
    bindings:
      mqtt:
        qos: 1
  receive_commands:
    action: receive
    channel:
      $ref: '#/channels/commands'
    bindings:
      mqtt:
        qos: 1
  receive_order_inserted:
    action: receive
    channel:
      $ref: '#/channels/order_inserted'
    bindings:
      mqtt:
        qos: 1
  receive_order_expedited:
    action: receive
    channel:
      $ref: '#/channels/order_expedited'
    bindings:
      mqtt:
        qos: 1
  receive_order_changed:
    action: receive
    channel:
      $ref: '#/channels/order_changed'
    bindings:
      mqtt:
        qos: 1
  receive_order_cancelled:
    action: receive
    channel:
      $ref: '#/channels/order_cancelled'
    bindings:
      mqtt:
        qos: 1
  send_receipts:
    action: send
    channel:
      $ref: '#/channels/receipts'
    bindings:
      mqtt:
        qos: 1
  send_decisions:
    action: send
    channel:
      $ref: '#/channels/decisions'
    bindings:
      mqtt:
        qos: 1
  send_changes:
    action: send
    channel:
      $ref: '#/channels/changes'
    bindings:
      mqtt:
        qos: 1
  send_plan:
    action: send
    channel:
      $ref: '#/channels/plan'
    bindings:
      mqtt:
        qos: 1
        retain: true
  send_queue:
    action: send
    channel:
      $ref: '#/channels/queue'
    bindings:
      mqtt:
        qos: 1
        retain: true
  send_status:
    action: send
    channel:
      $ref: '#/channels/status'
    bindings:
      mqtt:
        qos: 1
        retain: true
