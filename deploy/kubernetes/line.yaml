# One shop, "gears". For another: sed s/gears/shafts/g line.yaml | kubectl apply -f -
# It needs a ConfigMap and a Secret named shopwolf-gears; see docs/deploying.md.
apiVersion: v1
kind: Service
metadata:
  name: shopwolf-gears
  labels: &labels
    app.kubernetes.io/name: shopwolf
    app.kubernetes.io/instance: gears
spec:
  clusterIP: None
  # A daemon that has lost its broker is not ready, and that is when its metrics matter most.
  publishNotReadyAddresses: true
  selector: *labels
  ports:
    - { name: http, port: 9750, targetPort: http }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: shopwolf-gears
  labels: &labels
    app.kubernetes.io/name: shopwolf
    app.kubernetes.io/instance: gears
spec:
  replicas: 1 # a shop has one journal and one MQTT session
  serviceName: shopwolf-gears
  podManagementPolicy: Parallel # lets an update replace a pod that is not ready
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be SHOPWOLF_* variables, as settings are
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # Numba reads only a cache that it can write, so the image's kernels are copied to one.
        - name: kernels
          image: &image shopwolf:local # build deploy/Dockerfile, push it, and name it here
          command: [cp, -R, /var/cache/shopwolf/., /cache]
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: cache, mountPath: /cache }
      containers:
        - name: shopwolf
          image: *image
          args: [run, /etc/shopwolf/shop.toml, --state, /var/lib/shopwolf]
          envFrom:
            - secretRef: { name: shopwolf-gears }
          ports:
            - { name: http, containerPort: 9750 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: "2", memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext: *confined
          volumeMounts:
            - { name: shop, mountPath: /etc/shopwolf, readOnly: true }
            - { name: journal, mountPath: /var/lib/shopwolf }
            - { name: cache, mountPath: /var/cache/shopwolf }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: shop, configMap: { name: shopwolf-gears } }
        - { name: cache, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: journal }
      spec:
        accessModes: [ReadWriteOnce] # block storage: SQLite is not safe on a network file system
        resources:
          requests: { storage: 10Gi }
