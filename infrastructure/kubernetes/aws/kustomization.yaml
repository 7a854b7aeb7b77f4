# What EKS adds: an internal load balancer, and EBS volumes that outlive their claims.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - storage-class.yaml
patches:
  - path: load-balancer.yaml
  - target: {kind: StatefulSet, name: aux}
    patch: |-
      - op: add
        path: /spec/volumeClaimTemplates/0/spec/storageClassName
        value: ringcache-retained
