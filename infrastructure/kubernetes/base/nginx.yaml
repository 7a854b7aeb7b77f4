# What applications connect to.
apiVersion: v1
kind: Service
metadata:
  name: ringcache
spec:
  selector: {app: nginx}
  ports:
    - {name: http, port: 8080}
    - {name: redis, port: 6379}
    - {name: memcached, port: 11211}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: nginx
spec:
  replicas: 2
  selector:
    matchLabels: {app: nginx}
  template:
    metadata:
      labels: {app: nginx}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 101
        runAsGroup: 101
        fsGroup: 101
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: nginx}
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: nginx}
      containers:
        - name: nginx
          image: nginx:1.30.4
          command: [sh, /etc/ringcache/start.sh]
          env:
            - {name: PRIMARY, value: "master-0.master.cache.svc.cluster.local:8000"}
            - {name: STANDBY, value: "master-1.master.cache.svc.cluster.local:8000"}
            - {name: REDIS_MASTERS, value: "masters.cache.svc.cluster.local:6379"}
            - {name: MEMCACHED_MASTERS, value: "masters.cache.svc.cluster.local:11211"}
          ports:
            - {name: http, containerPort: 8080}
            - {name: redis, containerPort: 6379}
            - {name: memcached, containerPort: 11211}
          resources:
            requests: {cpu: 100m, memory: 64Mi}
            limits: {memory: 512Mi}
          livenessProbe:
            httpGet: {path: /nginx/health, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /nginx/health, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          lifecycle:
            # Serves on until the Service has dropped the pod.
            preStop:
              sleep: {seconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/ringcache, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: nginx}
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: nginx
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app: nginx}
