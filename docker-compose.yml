# docs/operations.md says what to put in .env. `docker compose logs site` has the sign-in link.
x-polarweb: &polarweb
  build: .
  init: true
  restart: unless-stopped
  environment:
    POLARWEB_URL: ${POLARWEB_URL:-http://localhost:8000}
    DATABASE_URL: postgres://polarweb:${POSTGRES_PASSWORD:?Set it in .env}@postgres/polarweb
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis

services:
  site:
    <<: *polarweb
    command: [polarweb, serve, --host, 0.0.0.0, --workers, "0"]
    ports:
      - ${SITE_ADDRESS:-127.0.0.1}:8000:8000
    volumes:
      - site:/data
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/healthz')"]
      interval: 10s
      start_period: 2m

  worker:
    <<: *polarweb
    command: [polarweb, worker]
    volumes:
      - kernels:/kernels
    depends_on:
      site: {condition: service_healthy}
    healthcheck:
      test: [CMD, polarweb, worker, --check]
      interval: 1m
      start_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: polarweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    ports:
      - ${BACKEND_ADDRESS:-127.0.0.1}:${POSTGRES_PORT:-15432}:5432
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, polarweb]
      interval: 5s

  # It carries only wake-ups, so it stores nothing.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    ports:
      - ${BACKEND_ADDRESS:-127.0.0.1}:${REDIS_PORT:-16379}:6379
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

volumes:
  site:
  kernels:
  postgres:
