"""Settings. docs/operations.md lists the environment variables that they read."""

import os
import re
from datetime import timedelta
from importlib.resources import files
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext

from polarweb.common.folders import ASSETS, data_folder, secret_key
from polarweb.common.service_urls import postgresql_settings, redis_settings
from polarweb.common.storage_errors import shorten_outages

django_stubs_ext.monkeypatch()  # Lets classes such as ModelAdmin take type arguments.

DATA_DIR = data_folder()
SECRET_KEY = secret_key(DATA_DIR)
DEBUG = False

WARM_UP = os.environ.get("POLARWEB_WARM_UP") != "0"
PUBLIC_URL = os.environ.get("POLARWEB_URL", "").strip().rstrip("/").lower()
PUBLIC_URL = re.sub(r"^(https://.*):443$|^(http://.*):80$", r"\1\2", PUBLIC_URL)  # As in Origin.
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if PUBLIC_URL:
    _public = urlsplit(PUBLIC_URL)
    if _public.scheme not in ("http", "https") or not _public.hostname or _public.path:
        raise SystemExit(f"POLARWEB_URL: {PUBLIC_URL!r} is not of the form https://host[:port].")
    ALLOWED_HOSTS.append(f"[{_public.hostname}]" if ":" in _public.hostname else _public.hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PUBLIC_URL.startswith("https:")
if SECURE_SSL_REDIRECT:
    SECURE_PROXY_SSL_HEADER = "HTTP_X_FORWARDED_PROTO", "https"  # For a WSGI server of your own.
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
else:
    SECURE_CROSS_ORIGIN_OPENER_POLICY = None  # Over plain http, browsers only complain of it.
# Cookies ignore ports, so the usual names would clash with any other Django site on localhost.
SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "polarweb_session", "polarweb_csrf"
DATA_UPLOAD_MAX_MEMORY_SIZE = FILE_UPLOAD_MAX_MEMORY_SIZE = 8 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000  # The figure's form has five for each curve.

INSTALLED_APPS = [
    "polarweb.common",
    "polarweb.accounts",
    "polarweb.transient",
    "polarweb.plots",
    "polarweb.runs",
    "polarweb.compare",
    "polarweb.teams",
    "polarweb.queues",
    "polarweb.ops",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "polarweb.common.error_pages.limit_bodies",
    "polarweb.transient.once.act_once",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "polarweb.accounts.middleware.RequireSignIn",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "polarweb.runs.middleware.ShowRefusals",
    "polarweb.common.large_numbers.RefuseLargeNumbers",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "polarweb.urls"
NINJA_PAGINATION_CLASS = "polarweb.api.paging.Paging"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "frame-ancestors": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
    }
}

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True

_SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": DATA_DIR / "polarweb.sqlite3",
    "OPTIONS": {
        "transaction_mode": "IMMEDIATE",  # A deferred transaction fails, not waits, on a conflict.
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL",
    },
}
DATABASES: dict[str, Any] = {"default": _SQLITE}
if _database_url := os.environ.get("DATABASE_URL"):
    DATABASES["default"] = postgresql_settings(_database_url)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 10, timedelta(minutes=5)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # A whole lab may share one address.
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign-in"
LOGIN_REDIRECT_URL = "atlas:home"

CELERY_TASK_IGNORE_RESULT = True  # Acks stay early: leases do the retrying.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 0  # Wake-ups expire, so holding any number does no harm.
CELERY_WORKER_CONSUMER = "polarweb.workers.consumer:Consumer"
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 86400  # A new process is not heard while Redis is down.
# No task has late acks, so this only silences a warning.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if _redis_url := os.environ.get("REDIS_URL"):
    CELERY_BROKER_URL, CELERY_BROKER_USE_SSL = redis_settings(_redis_url)
    # No page waits for a broker that is down. A worker's listener has its own, endless retries.
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "socket_timeout": 5,
        "socket_connect_timeout": 2,
        "max_retries": 0,
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost//"
    CELERY_BROKER_TRANSPORT = "polarweb.workers.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(DATA_DIR / "broker"),
        "data_folder_out": str(DATA_DIR / "broker"),
        "polling_interval": 0.1,
    }

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"timed": {"format": "%(asctime)s %(message)s", "datefmt": "%Y-%m-%d %H:%M:%S"}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "timed",
            "filters": [shorten_outages],
        }
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "axes": {"level": "WARNING"},
    },
}
