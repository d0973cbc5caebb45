# For a Prometheus in the cluster: finds every line, and labels it as alerts and dashboard expect.
scrape_configs:
  - job_name: shopwolf
    kubernetes_sd_configs:
      - role: pod
    relabel_configs:
      - action: keep
        source_labels:
          - __meta_kubernetes_pod_label_app_kubernetes_io_name
          - __meta_kubernetes_pod_container_port_name
        regex: shopwolf;http
      - source_labels: [__meta_kubernetes_pod_label_app_kubernetes_io_instance]
        target_label: shop
      - source_labels: [__meta_kubernetes_pod_name]
        target_label: instance
