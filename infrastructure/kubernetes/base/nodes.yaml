# The masters find the nodes under this name. A node that is still loading must be listed too.
apiVersion: v1
kind: Service
metadata:
  name: aux
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: aux}
  ports:
    - {name: http, port: 3000}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: aux
spec:
  serviceName: aux
  replicas: 3
  # A pod that cannot start must not hold up the others. Updates still go one pod at a time.
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: {app: aux}
  template:
    metadata:
      labels: {app: aux}
    spec:
      # HANDOFF_TIMEOUT, and then the last flush of the log.
      terminationGracePeriodSeconds: 150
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
            matchLabels: {app: aux}
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: aux}
      containers:
        - name: aux
          image: ringcache
          args: [aux]
          env:
            - name: ID
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: ZONE
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['topology.kubernetes.io/zone']"}
            - {name: CLUSTER_TOKEN_FILE, value: /secrets/cluster-token}
            - {name: ADMIN_TOKEN_FILE, value: /secrets/admin-token}
            - {name: API_TOKEN_FILE, value: /secrets/api-token}
            - {name: PORT, value: "3000"}
            - {name: LINK_PORT, value: "3100"}
            - {name: ADVERTISE_ADDR, value: "$(POD_IP):3000"}
            - {name: MASTER_SERVER, value: "master-0.master:8000,master-1.master:8000"}
            - {name: HANDOFF_TIMEOUT, value: 2m}
            # The memory limit needs 768 MiB more than this, and the volume three times as much.
            - {name: MAX_MEMORY, value: 512m}
          ports:
            - {name: http, containerPort: 3000}
            - {name: link, containerPort: 3100}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 1280Mi}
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
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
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
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 2Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: aux
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app: aux}
