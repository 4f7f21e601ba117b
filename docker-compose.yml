# Copy .env.example to .env and fill it in first. docs/deployment.md has the rest.
x-funanmart: &funanmart
  build: .
  restart: unless-stopped
  init: true
  environment:
    SECRET_KEY: ${SECRET_KEY:?set it in .env}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:?set it in .env}
    DATABASE_URL: postgres://funanmart:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/funanmart
    REDIS_URL: redis://redis:6379/0
    FUNANMART_BEHIND_PROXY: ${FUNANMART_BEHIND_PROXY:-true}
    FUNANMART_WEB_PROCESSES: ${FUNANMART_WEB_PROCESSES:-2}
    FUNANMART_WORKER_PROCESSES: ${FUNANMART_WORKER_PROCESSES:-2}
    FUNANMART_JOB_SILENCE_SECONDS: ${FUNANMART_JOB_SILENCE_SECONDS:-30}
    FUNANMART_STEP_LIMIT_SECONDS: ${FUNANMART_STEP_LIMIT_SECONDS:-1800}
    FUNANMART_CLIENT_SILENCE_SECONDS: ${FUNANMART_CLIENT_SILENCE_SECONDS:-60}
    FUNANMART_LOG_LEVEL: ${FUNANMART_LOG_LEVEL:-info}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
  logging:
    driver: local # which rotates the logs

services:
  web:
    <<: *funanmart
    command: [funanmart, web, --host, 0.0.0.0]
    ports:
      - 127.0.0.1:8000:8000 # for the TLS proxy on this machine alone
    volumes:
      - web:/data

  worker:
    <<: *funanmart
    command: [funanmart, worker]
    healthcheck: {disable: true} # /health/ on the web service reports on it

  scheduler:
    <<: *funanmart
    command: [funanmart, scheduler]
    healthcheck: {disable: true}

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: funanmart
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, funanmart]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # the jobs are in PostgreSQL, so Redis may forget everything
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  postgres:
  web:
