# Lets the Kubernetes manifests mount the same files as Compose does.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: prometheus
    files: [alerts.yml]
  - name: grafana-datasource
    files: [grafana/datasource.yml]
  - name: grafana-provider
    files: [grafana/provider.yml]
  - name: grafana-dashboard
    files: [grafana/ringcache.json]
