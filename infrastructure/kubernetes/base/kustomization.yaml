# Ringcache on any Kubernetes. It needs the Secret that `make secrets` generates.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: cache
resources:
  - namespace.yaml
  - nodes.yaml
  - masters.yaml
  - nginx.yaml
  - prometheus.yaml
  - grafana.yaml
  - network-policy.yaml
  - ../../../nginx
  - ../../../monitoring
configMapGenerator:
  - name: prometheus
    behavior: merge
    files: [prometheus.yml=scrape.yml]
