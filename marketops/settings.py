"""One settings file for every installation; docs/running.md lists the variables that it reads."""

import os
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path

import django_stubs_ext

from marketops.i18n.messages import gettext_lazy as _
from marketops.runtime import addresses
from marketops.runtime.folder import DataFolder

django_stubs_ext.monkeypatch()


def _rate(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal() or not int(text):
        raise SystemExit(f"{variable} must be a whole number of requests a second, above zero.")
    return int(text)


def _networks(variable: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(each) for each in os.environ.get(variable, "").replace(",", " ").split()]
    except ValueError as error:
        raise SystemExit(
            f"{variable} takes addresses or networks like 10.0.0.0/24: {error}."
        ) from None


PACKAGE = Path(__file__).resolve().parent
DATA_FOLDER = DataFolder.from_environment()

SECRET_KEY = os.environ.get("MARKETOPS_SECRET_KEY") or DATA_FOLDER.secret_key()
# Only to open stored secrets, until `reencrypt` has moved them to the new key.
OLD_SECRET_KEY = os.environ.get("MARKETOPS_OLD_SECRET_KEY")
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += filter(None, os.environ.get("MARKETOPS_HOSTS", "").split(","))
TRUSTED_PROXIES = _networks("MARKETOPS_TRUSTED_PROXIES")

DATABASES = {"default": addresses.database(DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "unfold",
    # Admin modules are loaded by `marketops`, once the resources that they describe exist.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
    "marketops",
    "marketops.access",
    "marketops.encryption",
    "marketops.records",
    "marketops.timekeeping",
    "marketops.parameters",
    "marketops.approvals",
    "marketops.venue",
    "marketops.imports",
    "marketops.dayend",
    "marketops.webhooks",
    "marketops.sso",
    "marketops.checkpoints",
    "clearing.registry",
    "clearing.custody",
    "clearing.positions",
    "clearing.allocation",
    "clearing.derivatives",
    "clearing.otc",
    "clearing.lending",
    "clearing.settlement",
    "clearing.selic",
    "clearing.commodities",
    "clearing.corporate",
    "clearing.otc_contracts",
    "clearing.notices",
    "matching",
    "matching.bee4",
    "matching.bovespa",
    "matching.bulletin",
    "matching.curves",
    "matching.retail",
    "matching.retail_caps",
    "matching.series",
    "matching.quotes",
    "matching.sandbox",
]

MIDDLEWARE = [
    "marketops.web.proxies.middleware",
    "marketops.monitoring.requests.middleware",
    "marketops.web.content_policy.middleware",
    "marketops.web.lock_waits.Middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "marketops.access.second_factor.gate",
    "marketops.access.body_sizes.middleware",
    "axes.middleware.AxesMiddleware",
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{name: ["'self'"] for name in ("default-src", "form-action")},
        **{name: ["'none'"] for name in ("object-src", "base-uri", "frame-ancestors")},
        "img-src": ["'self'", "data:"],
    }
}

ROOT_URLCONF = "marketops.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [
            PACKAGE / "templates"
            if (PACKAGE / "templates").is_dir()
            else PACKAGE.parent / "templates"
        ],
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

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "access.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By name alone: a whole firm may share one address, and a guesser can have many.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
# One address for all, and not NULL, under which axes's unique key would allow duplicate rows.
AXES_CLIENT_IP_CALLABLE = lambda request: "0.0.0.0"  # noqa: E731
AXES_LOCKOUT_CALLABLE = "marketops.access.signing_in.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "marketops"
SESSION_COOKIE_AGE = 12 * 3600

if os.environ.get("MARKETOPS_TLS_PROXY"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz/?$", r"^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CSRF_FAILURE_VIEW = "marketops.access.signing_in.stale_form"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

LANGUAGE_CODE = "en"
LANGUAGES = [("pt-br", "Português"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
TIME_ZONE = "America/Sao_Paulo"
USE_TZ = True
FORMAT_MODULE_PATH = "marketops.formats"
LOCALE_PATHS = [PACKAGE / "locale"]

# Threads by kind of request. Each keeps a database connection, and the whole stack may have 60.
WEB_POOLS = {"orders": 12, "reads": 6, "writes": 8, "feed": 3, "sign_in": 2, "sso": 2, "health": 2}
WEB_CONNECTIONS_MAX = 8192
# The longest that a request waits, for a thread and for locks together.
REQUEST_WAIT_SECONDS = 10
# The longest pause allowed while a request's body arrives.
SILENCE_SECONDS_MAX = 20
# The most long polls that one participant may have open.
LONG_POLLS_MAX = 500
# For a WSGI server, where a waiting request keeps its thread.
WEB_THREADS = 64
# Requests that wait for the matching loop, or for news, may take only so many of those threads.
WAITING_REQUESTS_MAX = {"orders": 36, "feed": 20}
JSON_BYTES_MAX = 2 * 2**20
UPLOAD_BYTES_MAX = 2 * 2**30
DATA_UPLOAD_MAX_MEMORY_SIZE = JSON_BYTES_MAX
TOKEN_RATE_MAX = _rate("MARKETOPS_RATE_LIMIT", 1000)
ANONYMOUS_RATE_MAX = _rate("MARKETOPS_ANONYMOUS_RATE_LIMIT", 50)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["marketops.api.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["marketops.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["marketops.api.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "marketops.api.openapi.operations.Schema",
    "EXCEPTION_HANDLER": "marketops.api.errors.problem_response",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
    # An error may quote its input, and half a surrogate pair has no UTF-8 form.
    "UNICODE_JSON": False,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "marketops",
    "VERSION": "1",
    # Swagger UI is far slower on a document this large in 3.1.
    "OAS_VERSION": "3.0.3",
    # A PATCH takes its operation's input as it is, required fields and all.
    "COMPONENT_SPLIT_PATCH": False,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {
        "deepLinking": True,
        "docExpansion": "none",
        "filter": True,
        "defaultModelsExpandDepth": -1,
        "validatorUrl": None,
    },
    "POSTPROCESSING_HOOKS": [
        "marketops.webhooks.description.complete",
        "marketops.api.openapi.document.complete",
    ],
}

UNFOLD = {
    "SITE_TITLE": "marketops.venue.name.admin_title",
    "SITE_HEADER": "marketops.venue.name.admin_title",
    "SHOW_HISTORY": False,
    "SHOW_LANGUAGES": True,
    "ACCOUNT": {"navigation": [{"title": _("Change your password"), "link": "/password/"}]},
    "THEME": "light",
    "STYLES": ["/static/marketops/forms.css"],
    "SCRIPTS": ["/static/marketops/forms.js", "/static/marketops/admin.js"],
    "SITE_FAVICONS": [{"rel": "icon", "href": "/static/marketops/icon.svg"}],
    "COLORS": {
        "primary": {
            str(shade): f"oklch({lightness}% 0.09 200)"
            for shade, lightness in zip(
                (50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 950),
                (98, 95, 90, 83, 72, 58, 48, 42, 36, 30, 22),
                strict=True,
            )
        }
    },
}

WORKER_QUEUES = ("matching", "clearing", "files", "webhooks")
CELERY_BROKER_URL = addresses.broker(DATA_FOLDER)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# Celery would wait for ever on a broker that accepts a connection and then says nothing.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_timeout": 2,
    "socket_connect_timeout": 2,
    # A worker's wait for an offer has no timeout, and is given up after about this long instead.
    "health_check_interval": 5,
    # For sending an offer. Workers and beat still reconnect for as long as it takes.
    "max_retries": 0,
}
CELERY_TASK_DEFAULT_QUEUE = "clearing"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# Celery would otherwise reconnect to the database around every task.
CELERY_DB_REUSE_MAX = 1000
# Beat only prompts workers. A queue keeps its newest few tasks: see runtime/broker.py.
CELERY_BEAT_SCHEDULE = {
    "deadlines": {"task": "timekeeping.sweep", "schedule": 1},
    "files": {"task": "imports.work", "schedule": 1, "options": {"queue": "files"}},
    "matching": {"task": "matching.lease", "schedule": 1, "options": {"queue": "matching"}},
    "webhooks": {"task": "webhooks.send", "schedule": 1, "options": {"queue": "webhooks"}},
}
# Otherwise beat would let a whole interval pass before its first offers.
for _entry in CELERY_BEAT_SCHEDULE.values():
    _entry["last_run_at"] = datetime(2000, 1, 1, tzinfo=UTC)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "marketops.monitoring.logs.Formatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "marketops": {"level": "INFO" if os.environ.get("MARKETOPS_LOG_REQUESTS") else "WARNING"},
    },
}
