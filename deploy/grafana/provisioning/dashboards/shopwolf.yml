apiVersion: 1

providers:
  - name: shopwolf
    type: file
    options:
      path: /etc/grafana/dashboards
