# No pod takes a connection, except as listed below. kubectl port-forward is not affected.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: closed-by-default
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nginx
spec:
  podSelector:
    matchLabels: {app: nginx}
  ingress:
    - ports: [{port: 8080}, {port: 6379}, {port: 11211}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: master
spec:
  podSelector:
    matchLabels: {app: master}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: nginx}}
      ports: [{port: 8000}, {port: 6379}, {port: 11211}]
    - from:
        - podSelector: {matchLabels: {app: master}}
        - podSelector: {matchLabels: {app: aux}}
        - podSelector: {matchLabels: {app: prometheus}}
      ports: [{port: 8000}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: aux
spec:
  podSelector:
    matchLabels: {app: aux}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: master}}
        - podSelector: {matchLabels: {app: prometheus}}
      ports: [{port: 3000}]
    - from:
        - podSelector: {matchLabels: {app: master}}
        - podSelector: {matchLabels: {app: aux}}
      ports: [{port: 3100}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: prometheus
spec:
  podSelector:
    matchLabels: {app: prometheus}
  ingress:
    - from:
        - podSelector: {matchLabels: {app: grafana}}
      ports: [{port: 9090}]
