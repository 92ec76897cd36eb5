# POSTGRES_PASSWORD=... docker compose up --build

services:
  roster:
    build: .
    environment:
      ROSTER_DATABASE_URL: postgresql://roster@postgres/roster
      # Apart from the URL, where some characters would have to be percent-encoded.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
      ROSTER_PUBLIC_URL: ${ROSTER_PUBLIC_URL:-http://localhost:8000}
      # A name with no value is passed on from your shell or .env file, if it is set there.
      ROSTER_BILLING_URL:
      ROSTER_CLIENT_CODES_PER_HOUR:
      ROSTER_CODES_PER_DAY:
      ROSTER_CODES_PER_HOUR:
      ROSTER_CONSOLE:
      ROSTER_CORS_ORIGINS:
      ROSTER_DATABASE_REPLICA_URLS:
      ROSTER_DEFAULT_ROLE_MODEL:
      ROSTER_EXPIRY_NOTICE_DAYS:
      ROSTER_NOTIFICATION_EVENTS:
      ROSTER_FAST_EXECUTOR:
      ROSTER_INVITES_PER_HOUR:
      ROSTER_INVITE_URL:
      ROSTER_APP_SCHEMES:
      ROSTER_INVITE_LINK_URL:
      ROSTER_LAME_DUCK_SECONDS:
      ROSTER_LOG_FORMAT:
      ROSTER_MAIL_CODES:
      ROSTER_MAIL_FROM:
      ROSTER_MAIL_TEMPLATES_DIR:
      ROSTER_MAX_ALIASES:
      ROSTER_MAX_BATCH_ROWS:
      ROSTER_MAX_BODY_BYTES:
      ROSTER_REQUEST_TIMEOUT_SECONDS:
      ROSTER_READ_NOTIFICATION_DAYS:
      ROSTER_CLOSED_ITEM_DAYS:
      ROSTER_EVENT_DAYS:
      ROSTER_AUDIT_DAYS:
      ROSTER_MAIL_RETRY_DAYS:
      ROSTER_MAX_CHECKS:
      ROSTER_MAX_COST:
      ROSTER_MAX_DEPTH:
      ROSTER_MAX_DOCUMENT_LENGTH:
      ROSTER_MAX_SUBSCRIPTIONS:
      ROSTER_METRICS_TOKEN:
      ROSTER_OIDC_ALGORITHMS:
      ROSTER_OIDC_AUDIENCE:
      ROSTER_OIDC_AUDIENCE_CLAIM:
      ROSTER_OIDC_CLIENT_ID:
      ROSTER_OIDC_CLIENT_SECRET:
      ROSTER_OIDC_EMAIL_CLAIM:
      ROSTER_OIDC_EMAIL_VERIFIED_CLAIM:
      ROSTER_OIDC_ISSUER:
      ROSTER_OIDC_JOB_TITLE_CLAIM:
      ROSTER_OIDC_LINKING:
      ROSTER_OIDC_NAME_CLAIM:
      ROSTER_OIDC_SUBJECT_CLAIM:
      ROSTER_ORGANIZATION_CREATORS:
      ROSTER_POOL_SIZE:
      ROSTER_PRODUCT_COLOR:
      ROSTER_PRODUCT_LOGO:
      ROSTER_PRODUCT_NAME:
      ROSTER_PROJECT_URL:
      ROSTER_RATE_LIMITS:
      ROSTER_RESENDS_PER_HOUR:
      ROSTER_HIDDEN_REQUESTS_PER_HOUR:
      ROSTER_ROLE_MODELS:
      ROSTER_ROLE_MODELS_DIR:
      ROSTER_SESSION_DAYS:
      ROSTER_SIGN_IN_URL:
      ROSTER_SMTP_URL:
      ROSTER_SMTP_CONNECTIONS:
      ROSTER_STATEMENT_TIMEOUT_SECONDS:
      ROSTER_WORKER:
      # The proxy in front of Roster, and the one for its own requests.
      FORWARDED_ALLOW_IPS:
      HTTP_PROXY:
      HTTPS_PROXY:
      ALL_PROXY:
      NO_PROXY:
      http_proxy:
      https_proxy:
      all_proxy:
      no_proxy:
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - roster:/data
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 110s # the longest lame duck, then requests, then the mails in hand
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
