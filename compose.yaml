# Several web and solver workers around one Redis: docker compose up --build --scale solver=3

x-dispatch-lab: &dispatch-lab
  build: .
  init: true
  restart: unless-stopped
  environment:
    ELD_REDIS_URL: redis://redis:6379/0
    WEB_CONCURRENCY: "2"
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *dispatch-lab
    ports:
      - "${ELD_HOST:-127.0.0.1}:8050:8050"

  solver:
    <<: *dispatch-lab
    command: ["eld", "worker"]
    healthcheck:
      disable: true # it serves no HTTP; the web service's /healthz says whether solvers are there

  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", ""] # nothing in it needs to outlive a restart
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
