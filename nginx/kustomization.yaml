# Lets the Kubernetes manifests mount the same files as Compose does.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: nginx
    files: [nginx.conf.template, start.sh]
