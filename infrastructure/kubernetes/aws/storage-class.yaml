apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: ringcache-retained
provisioner: ebs.csi.aws.com
reclaimPolicy: Retain
# The volume is made in the zone where its pod was placed.
volumeBindingMode: WaitForFirstConsumer
allowVolumeExpansion: true
parameters:
  type: gp3
  encrypted: "true"
