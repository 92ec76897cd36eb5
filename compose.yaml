# POSTGRES_PASSWORD=... docker compose up --build

services:
  roster:
    build: .
    environment:
      ROSTER_DATABASE_URL: postgresql://roster@postgres/roster
      # Apart from the URL, where some characters would have to be percent-encoded.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
      ROSTER_PUBLIC_URL: ${ROSTER_PUBLIC_URL:-http://localhost:8000}
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - roster:/data
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: roster
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "roster"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
  roster:
