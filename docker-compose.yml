# A whole production station on one machine: `docker compose up -d --build`. docs/running/operating.md has the rest.
# Your own settings go in a file named .env beside this one.
# PostgreSQL and Redis have no network, only sockets in a volume, and so there is no password to keep.
name: amagumo

x-part: &part
  image: amagumo
  pull_policy: never
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-health: &health {interval: 10s, timeout: 8s, retries: 3, start_period: 5m}

x-environment: &environment
  DATABASE_URL: postgresql://amagumo@%2Frun%2Famagumo%2Fpostgresql/amagumo
  REDIS_URL: redis+socket:///run/amagumo/redis/socket

x-python: &python
  <<: *part
  env_file: [{path: .env, required: false}]
  environment: *environment
  volumes:
    - home:/var/lib/amagumo
    - emergency:/var/lib/amagumo/emergency
    - archive:/var/lib/amagumo-archive
    - kernels:/var/cache/amagumo
    - sockets:/run/amagumo
  depends_on:
    station: {condition: service_healthy}
  stop_grace_period: 30s

x-web: &web
  <<: *python
  command: [serve, web]
  environment:
    <<: *environment
    AMAGUMO_GUNICORN: 0.0.0.0:8001
    AMAGUMO_TRUSTED_PROXIES: ${AMAGUMO_SUBNET:-172.29.71}.16/28
    AMAGUMO_WEB_PROCESSES: ${AMAGUMO_WEB_PROCESSES:-2}
  healthcheck: {<<: *health, test: [CMD, healthy, web]}

x-cache: &cache
  <<: *part
  command: [serve, cache]
  healthcheck: {<<: *health, test: [CMD, healthy, cache]}

services:
  postgresql:
    <<: *part
    build: .
    pull_policy: build
    command: [serve, postgresql]
    environment: {AMAGUMO_DATABASE_FOLDER: /var/lib/amagumo-postgresql, AMAGUMO_RUN: /run/amagumo/postgresql}
    volumes: [database:/var/lib/amagumo-postgresql, sockets:/run/amagumo]
    network_mode: none
    shm_size: 256m
    stop_signal: SIGINT
    stop_grace_period: 1m
    healthcheck: {<<: *health, test: [CMD, healthy, postgresql]}

  redis:
    <<: *part
    command: [serve, redis]
    environment: {AMAGUMO_RUN: /run/amagumo/redis}
    volumes: [sockets:/run/amagumo]
    network_mode: none
    healthcheck: {<<: *health, test: [CMD, healthy, redis]}

  station:
    <<: *python
    command: [serve, station]
    environment:
      <<: *environment
      AMAGUMO_SWEEPS: 0.0.0.0:7410
      AMAGUMO_SWEEPS_CERTIFICATE: /var/lib/amagumo/sweeps.pem
      AMAGUMO_COMPOSITES: 0.0.0.0:5600
    ports:
      - ${AMAGUMO_TRANSPORT_ON:-127.0.0.1}:7410:7410
      - ${AMAGUMO_TRANSPORT_ON:-127.0.0.1}:5600:5600
    depends_on:
      postgresql: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck: {<<: *health, test: [CMD, healthy, station]}

  # A worker reports its revision under its host name, which must therefore stay the same.
  primary:
    <<: *python
    command: [serve, primary]
    hostname: compose
    healthcheck: {<<: *health, test: [CMD, healthy, primary]}

  composite:
    <<: *python
    command: [serve, composite]
    hostname: compose
    healthcheck: {<<: *health, test: [CMD, healthy, composite]}

  plotting:
    <<: *python
    command: [serve, plotting]
    hostname: compose
    healthcheck: {<<: *health, test: [CMD, healthy, plotting]}

  monitoring:
    <<: *python
    command: [serve, monitoring]
    hostname: compose
    healthcheck: {<<: *health, test: [CMD, healthy, monitoring]}

  beat:
    <<: *python
    command: [serve, beat]
    healthcheck: {<<: *health, test: [CMD, healthy, beat]}

  # HAProxy and nginx look a name up only as they start, so these addresses are fixed.
  web-1:
    <<: *web
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.11"}}

  web-2:
    <<: *web
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.12"}}

  cache-1:
    <<: *cache
    environment: {AMAGUMO_LISTEN: "0.0.0.0:8000", AMAGUMO_GUNICORN: "${AMAGUMO_SUBNET:-172.29.71}.11:8001"}
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.21"}}

  cache-2:
    <<: *cache
    environment: {AMAGUMO_LISTEN: "0.0.0.0:8000", AMAGUMO_GUNICORN: "${AMAGUMO_SUBNET:-172.29.71}.12:8001"}
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.22"}}

  emergency:
    <<: *part
    command: [serve, emergency]
    environment: {AMAGUMO_LISTEN: "0.0.0.0:8002", AMAGUMO_PAGES: /var/lib/amagumo/emergency}
    volumes: [emergency:/var/lib/amagumo/emergency:ro]
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.13"}}
    healthcheck: {<<: *health, test: [CMD, healthy, emergency]}

  balancer:
    <<: *part
    command: [serve, balancer]
    environment:
      AMAGUMO_BALANCER: ":8080"
      AMAGUMO_BALANCER_TLS: ":8443"
      AMAGUMO_TLS_PORT: ${AMAGUMO_TLS_PORT:-443}
      AMAGUMO_CERTIFICATE: /var/lib/amagumo-front/tls.pem
      AMAGUMO_ALLOWED_HOSTS: ${AMAGUMO_ALLOWED_HOSTS:-}
      AMAGUMO_UNLIMITED: ${AMAGUMO_UNLIMITED:-}
      AMAGUMO_WEB_1: ${AMAGUMO_SUBNET:-172.29.71}.21:8000
      AMAGUMO_WEB_2: ${AMAGUMO_SUBNET:-172.29.71}.22:8000
      AMAGUMO_EMERGENCY: ${AMAGUMO_SUBNET:-172.29.71}.13:8002
    volumes: [certificate:/var/lib/amagumo-front]
    networks: {site: {ipv4_address: "${AMAGUMO_SUBNET:-172.29.71}.20"}}
    ports:
      - ${AMAGUMO_PUBLISH_ON:-127.0.0.1}:${AMAGUMO_HTTP_PORT:-80}:8080
      - ${AMAGUMO_PUBLISH_ON:-127.0.0.1}:${AMAGUMO_TLS_PORT:-443}:8443
    healthcheck: {<<: *health, test: [CMD, healthy, balancer]}

networks:
  site:
    ipam:
      config:
        - subnet: ${AMAGUMO_SUBNET:-172.29.71}.0/24
          ip_range: ${AMAGUMO_SUBNET:-172.29.71}.128/25  # for `docker compose run`

volumes:
  archive:
  certificate:
  database:
  emergency:
  home:
  kernels:
  sockets:
