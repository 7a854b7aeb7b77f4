# The whole cluster on one machine, at http://localhost:8080. See docs/deployment.md.

x-ringcache: &ringcache
  build: .
  restart: unless-stopped
  cap_drop: [ALL]

x-shared-settings: &shared-settings
  SPARE_COPIES: ${SPARE_COPIES:-keep}
  CLUSTER_TOKEN_FILE: /secrets/cluster-token
  ADMIN_TOKEN: ${ADMIN_TOKEN:-}
  API_TOKEN: ${API_TOKEN:-}

x-master: &master
  <<: *ringcache
  command: master
  volumes: ["secrets:/secrets:ro"]
  networks:
    default:
      aliases: [masters]
  # nginx waits for this check.
  healthcheck:
    interval: 10s
  # Compose stops in the reverse order: masters first, so that the nodes hand nothing over.
  depends_on: [aux1, aux2, aux3]

x-master-settings: &master-settings
  <<: *shared-settings
  PORT: "8000"
  REDIS_PORT: "6379"
  MEMCACHED_PORT: "11211"
  PRIMARY_MASTER: master:8000
  STANDBY_SERVER: master-standby:8000
  AUX_SERVERS: aux1:3001,aux2:3002,aux3:3003
  ORIGINS: ${ORIGINS:-}
  ORIGIN_TIMEOUT: ${ORIGIN_TIMEOUT:-}
  ORIGIN_MAX_FETCHES: ${ORIGIN_MAX_FETCHES:-}
  ORIGIN_DEFAULT_TTL: ${ORIGIN_DEFAULT_TTL:-}
  ORIGIN_TRACE: ${ORIGIN_TRACE:-}

x-node: &node
  <<: *ringcache
  command: aux
  # HANDOFF_TIMEOUT (20s), and then the last flush of the log.
  stop_grace_period: 40s
  depends_on:
    token:
      condition: service_completed_successfully

x-node-settings: &node-settings
  <<: *shared-settings
  MAX_MEMORY: ${MAX_MEMORY:-256m}
  EVICTION: ${EVICTION:-lru}

services:
  nginx:
    image: nginx:1.30.4
    restart: unless-stopped
    user: nginx
    cap_drop: [ALL]
    entrypoint: [sh, /etc/ringcache/start.sh]
    volumes: ["./nginx:/etc/ringcache:ro"]
    ports:
      - 127.0.0.1:${HTTP_PORT:-8080}:8080
      - 127.0.0.1:${REDIS_PORT:-6379}:6379
      - 127.0.0.1:${MEMCACHED_PORT:-11211}:11211
    depends_on:
      master:
        condition: service_healthy
      master-standby:
        condition: service_healthy

  # Makes the cluster's token at the first start, and exits.
  token:
    build: .
    entrypoint: [sh, -ec]
    command:
      - test -s /secrets/cluster-token || head -c 33 /dev/urandom | base64 >/secrets/cluster-token
    volumes: ["secrets:/secrets"]
    healthcheck:
      disable: true

  master:
    <<: *master
    environment:
      <<: *master-settings
      ROLE: primary
      ADVERTISE_ADDR: master:8000
    ports: ["127.0.0.1:${MASTER_PORT:-8000}:8000"]

  master-standby:
    <<: *master
    environment:
      <<: *master-settings
      ROLE: standby
      ADVERTISE_ADDR: master-standby:8000
    ports: ["127.0.0.1:${STANDBY_PORT:-8001}:8000"]

  aux1:
    <<: *node
    environment:
      <<: *node-settings
      ID: aux1
      PORT: "3001"
    volumes: ["aux1:/data", "secrets:/secrets:ro"]
    ports: ["127.0.0.1:${AUX1_PORT:-3001}:3001"]

  aux2:
    <<: *node
    environment:
      <<: *node-settings
      ID: aux2
      PORT: "3002"
    volumes: ["aux2:/data", "secrets:/secrets:ro"]
    ports: ["127.0.0.1:${AUX2_PORT:-3002}:3002"]

  aux3:
    <<: *node
    environment:
      <<: *node-settings
      ID: aux3
      PORT: "3003"
    volumes: ["aux3:/data", "secrets:/secrets:ro"]
    ports: ["127.0.0.1:${AUX3_PORT:-3003}:3003"]

  # Starts only when named. No master lists it and it names none, so it waits for POST /nodes.
  aux4:
    <<: *node
    profiles: [spare]
    environment:
      <<: *node-settings
      ID: aux4
      PORT: "3004"
    volumes: ["aux4:/data", "secrets:/secrets:ro"]
    ports: ["127.0.0.1:${AUX4_PORT:-3004}:3004"]

  prometheus:
    image: prom/prometheus:v3.13.2
    restart: unless-stopped
    volumes:
      - ./monitoring/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]

  grafana:
    image: grafana/grafana:13.2.0
    restart: unless-stopped
    environment:
      GF_SERVER_HTTP_PORT: "4000"
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/ringcache.json
    volumes:
      - ./monitoring/grafana/datasource.yml:/etc/grafana/provisioning/datasources/datasource.yml:ro
      - ./monitoring/grafana/provider.yml:/etc/grafana/provisioning/dashboards/provider.yml:ro
      - ./monitoring/grafana/ringcache.json:/etc/grafana/dashboards/ringcache.json:ro
    ports: ["127.0.0.1:${GRAFANA_PORT:-4000}:4000"]
    depends_on: [prometheus]

volumes:
  aux1:
  aux2:
  aux3:
  aux4:
  prometheus:
  secrets:
