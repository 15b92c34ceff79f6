"""Django and Celery settings. docs/running/station.md lists the variables that change them."""

import gc
import hashlib
import logging.config
import os
from datetime import timedelta
from ipaddress import ip_network
from pathlib import Path
from typing import Any

import dj_database_url

from constants.clock import DEFAULT_ZONE
from constants.errors import BadInput
from processing.home import Home
from station import environment

SOURCE = Path(__file__).resolve().parents[1]
HOME = Home(environment.home_path())
_ARCHIVE = os.environ.get("AMAGUMO_ARCHIVE", "").strip()
ARCHIVE = Path(_ARCHIVE).expanduser().absolute() if _ARCHIVE else None
REDIS_URL = os.environ.get("REDIS_URL", "")

# A production station puts unknown radars on trial, and refuses simulated files unless it is a drill.
PRODUCTION = bool(REDIS_URL)
DRILL = environment.flag("AMAGUMO_DRILL")

SECRET_KEY = environment.secret_key(HOME.root)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.words("AMAGUMO_ALLOWED_HOSTS")]
try:
    TRUSTED_PROXIES = [ip_network(word) for word in environment.words("AMAGUMO_TRUSTED_PROXIES")]
except ValueError as error:
    raise BadInput(f"AMAGUMO_TRUSTED_PROXIES: {error}") from error

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "rest_framework",
    "drf_spectacular",
    "constants.accounts",
    "constants",
    "processing.pipeline",
    "processing.gauges.store",
    "processing.pipeline.intake",
    "processing.pipeline.intake.sources",
    "publishing.layers",
    "publishing.layers.rain",
    "publishing.layers.sums",
    "publishing.layers.nowcast",
    "publishing.distribution",
    "publishing.orders",
    "publishing.overlays",
    "monitoring",
    "monitoring.logs",
    "monitoring.alarms",
    "monitoring.devices",
    "monitoring.devices.console",
    "monitoring.links.page_watch",
    "monitoring.devices.maintenance",
    "monitoring.availability",
    "monitoring.watches",
    "monitoring.commissioning",
    "monitoring.commissioning.verification",
]
MIDDLEWARE = [
    "constants.accounts.proxies.TrustedProxies",
    "django.middleware.security.SecurityMiddleware",
    "publishing.page.compression.Compression",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "publishing.page.middleware.Headers",
    "monitoring.web.double_clicks.DoubleClicks",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "publishing.page.middleware.Language",
    "django.middleware.common.CommonMiddleware",
    "constants.time_zone.StationZone",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "publishing.page.origins.CrossOrigin",
    "constants.accounts.gate.Gate",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "monitoring.web.resend.Resend",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "station.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [SOURCE / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "publishing.page.masthead.masthead",
                "monitoring.web.menu.menu",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [SOURCE / "static"]
STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.FileSystemFinder"]
WHITENOISE_USE_FINDERS = True

DATABASES: dict[str, Any]
if database_url := os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.parse(database_url, conn_max_age=600, conn_health_checks=True)}
    # So that a server whose machine has vanished is missed in seconds, and not after a quarter of an hour.
    _LIMITS = {
        "connect_timeout": 10,
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "tcp_user_timeout": 30_000,
    }
    DATABASES["default"]["OPTIONS"] = _LIMITS | dict(DATABASES["default"].get("OPTIONS", {}))
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME.root / "station.sqlite3"}}
if DATABASES["default"]["ENGINE"] == "django.db.backends.sqlite3":
    DATABASES["default"]["CONN_MAX_AGE"] = None
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "timeout": 30,
        "transaction_mode": "IMMEDIATE",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
SHORTEST_PASSWORD = 10
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("MinimumLength", {"min_length": SHORTEST_PASSWORD}),
        ("UserAttributeSimilarity", {}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    )
]
PASSWORD_RESET_TIMEOUT = 3600
OTP_TOTP_ISSUER = "Amagumo"
LOGIN_URL = LOGOUT_REDIRECT_URL = "/login/"

# Browsers share cookies between the ports of a host, so each station needs names of its own.
_STATION_MARK = hashlib.sha256(f"cookie names {SECRET_KEY}".encode()).hexdigest()[:8]
SESSION_COOKIE_NAME = f"sessionid_{_STATION_MARK}"
CSRF_COOKIE_NAME = f"csrftoken_{_STATION_MARK}"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

# TLS ends at the balancer, which must be among the trusted proxies.
HTTPS = environment.flag("AMAGUMO_HTTPS", unset=PRODUCTION)
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_HSTS_INCLUDE_SUBDOMAINS = HTTPS
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 180 * 86400 if HTTPS else 0
# Joining the browsers' built-in list of HTTPS sites is hard to undo, and is for a domain's owner to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]

AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False  # it ends at the time that the page gave
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True  # sign-ins are audit rows
AXES_USERNAME_FORM_FIELD = "username"
AXES_USERNAME_CALLABLE = "constants.accounts.lock_out.counted_name"
AXES_LOCKOUT_CALLABLE = "monitoring.accounts.sign_in.locked_out"
# It stores the form of a failed attempt, but for these fields and "password".
AXES_SENSITIVE_PARAMETERS = ["username", "new_password", "new_password_again", "code", "csrfmiddlewaretoken"]

LANGUAGE_CODE = "en"  # for a reader who asks for neither language
LANGUAGES = [("ja", "日本語"), ("en", "English")]
LOCALE_PATHS = [SOURCE / "station" / "locale"]
TIME_ZONE = DEFAULT_ZONE  # until `constants.time_zone` has read the station's own
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "constants.accounts.gate.GateToken",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Amagumo",
    "DESCRIPTION": "Radar rainfall on a 250 m mesh. Rain, dry and missing are three different states.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_NAME_OVERRIDES": {
        "RainStateEnum": "publishing.layers.serializers.STATES",
        "BasinStateEnum": "processing.sums.basins.STATES",
    },
}

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False  # the sweeper wakes the job again
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_REDIRECT_STDOUTS = False
if REDIS_URL:
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
    CELERY_DB_REUSE_MAX = 1000  # or each task would open a connection of its own
    CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
    CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, float] = {
        "socket_connect_timeout": 2,
        "socket_timeout": 10,
        "ack_emulation": False,  # the sweeper repeats a lost message, so Redis need keep no copy
    }
else:
    # With a prefetch limit, the memory broker's loop sleeps for seconds between tasks.
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
    CELERY_BROKER_TRANSPORT = "station.memory_broker:Transport"
    if not database_url:  # or each task would open SQLite and parse its schema
        CELERY_DB_REUSE_MAX = 1000

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "station.log_lines.LineFormatter"}},
    "filters": {"brief": {"()": "station.log_lines.WithoutTraceback"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        **{
            app: {"level": "INFO"}
            for app in ("constants", "processing", "publishing", "monitoring", "station")
        },
        "django": {"handlers": [], "level": "ERROR"},
        # Scanners ask a public site for other names all day, and that is nothing for the error log.
        "django.security.DisallowedHost": {"handlers": ["console"], "filters": ["brief"], "propagate": False},
        "paramiko": {"level": "CRITICAL"},  # a source keeps its own cause
        "axes": {"level": "ERROR"},
        # Its lines may quote a secret address. The outbox reports each failure.
        "apprise": {"propagate": False},
        "waitress.queue": {"level": "ERROR"},
    },
}
# Once only. Django would do it at each `setup()`, which Celery calls again, and drop the error log's handler.
LOGGING_CONFIG = None
logging.config.dictConfig(LOGGING)

# Queries and SNMP messages make objects by the thousand, and the default collects after 700.
gc.set_threshold(10_000)
