# The site and its workers in one container, on SQLite. `docker compose up` prints the sign-in link.
services:
  polarweb:
    build: .
    init: true
    restart: unless-stopped
    environment:
      POLARWEB_URL: ${POLARWEB_URL:-http://localhost:8000}
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - data:/data

volumes:
  data:
