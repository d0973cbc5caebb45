# One shop, "gears", with its broker and its monitoring, all on this host's loopback.
#
#   ./make-secrets.sh && docker compose up --build --detach
name: shopwolf

x-hardened: &hardened
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  mosquitto:
    <<: *hardened
    image: eclipse-mosquitto:2.0.22
    user: "1883:1883"
    working_dir: /mosquitto
    entrypoint: [sh, config/start.sh]
    environment:
      MQTT_LOGINS: |
        gears:${GEARS_PASSWORD:?run make-secrets.sh}
        erp:${ERP_PASSWORD:?run make-secrets.sh}
        floor:${FLOOR_PASSWORD:?run make-secrets.sh}
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mosquitto:/mosquitto/data

  gears:
    <<: *hardened
    image: shopwolf:local
    pull_policy: build
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [run, "/etc/shopwolf/${SHOP_FILE:-gears.toml}", --state, /var/lib/shopwolf]
    depends_on: [mosquitto]
    stop_grace_period: 30s
    environment:
      SHOPWOLF_MQTT__URL: mqtt://mosquitto:1883
      SHOPWOLF_MQTT__PREFIX: shopwolf/gears
      SHOPWOLF_MQTT__USERNAME: gears
      SHOPWOLF_MQTT__PASSWORD: ${GEARS_PASSWORD:?run make-secrets.sh}
      SHOPWOLF_HTTP__TOKEN: ${BOARD_TOKEN:?run make-secrets.sh}
    ports: ["127.0.0.1:9750:9750"]
    volumes:
      - ${SHOP_FOLDER:-../config/sample}:/etc/shopwolf:ro
      - gears:/var/lib/shopwolf
      - /var/cache/shopwolf # Numba reads only a cache that it can write; the image fills this one

  prometheus:
    <<: *hardened
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ./prometheus/compose-targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    depends_on: [prometheus]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run make-secrets.sh}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/shopwolf.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  mosquitto:
  gears:
  prometheus:
  grafana:
