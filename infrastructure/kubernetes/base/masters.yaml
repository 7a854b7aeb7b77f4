# Names each master. They must find each other before they are ready, as ready means a quorum.
apiVersion: v1
kind: Service
metadata:
  name: master
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: master}
  ports:
    - {name: http, port: 8000}
---
# Either master, as long as it is ready.
apiVersion: v1
kind: Service
metadata:
  name: masters
spec:
  selector: {app: master}
  ports:
    - {name: http, port: 8000}
    - {name: redis, port: 6379}
    - {name: memcached, port: 11211}
---
# Masters keep nothing on disk. They are a StatefulSet for its names and its one-by-one updates.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: master
spec:
  serviceName: master
  replicas: 2
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: {app: master}
  template:
    metadata:
      labels: {app: master}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: master}
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: master}
      containers:
        - name: master
          image: ringcache
          command:
            - sh
            - -c
            - test "$POD_NAME" = master-0 || export ROLE=standby; exec ringcache master
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: ZONE
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['topology.kubernetes.io/zone']"}
            - {name: CLUSTER_TOKEN_FILE, value: /secrets/cluster-token}
            - {name: ADMIN_TOKEN_FILE, value: /secrets/admin-token}
            - {name: API_TOKEN_FILE, value: /secrets/api-token}
            - {name: PORT, value: "8000"}
            - {name: REDIS_PORT, value: "6379"}
            - {name: MEMCACHED_PORT, value: "11211"}
            - {name: ADVERTISE_ADDR, value: "$(POD_NAME).master:8000"}
            - {name: PRIMARY_MASTER, value: "master-0.master:8000"}
            - {name: STANDBY_SERVER, value: "master-1.master:8000"}
            - {name: DISCOVERY, value: "dns:aux.cache.svc.cluster.local:3000"}
            # Longer than a pod takes to move to another machine with its volume.
            - {name: REPLACE_AFTER, value: 2m}
          ports:
            - {name: http, containerPort: 8000}
            - {name: redis, containerPort: 6379}
            - {name: memcached, containerPort: 11211}
          resources:
            requests: {cpu: 500m, memory: 768Mi}
            limits: {memory: 1536Mi}
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /ready, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          lifecycle:
            # Serves on until the Services have dropped the pod.
            preStop:
              sleep: {seconds: 5}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /secrets, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret:
            secretName: ringcache
            items:
              - {key: cluster-token, path: cluster-token}
              - {key: admin-token, path: admin-token}
              - {key: api-token, path: api-token}
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: master
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app: master}
