"""Django's settings. Everything that differs between installations comes from the environment."""

import os
from datetime import timedelta
from pathlib import Path

from csp.constants import NONE, SELF, UNSAFE_INLINE

from funanmart import data_folder, environment

PACKAGE_DIR = Path(__file__).resolve().parent
# templates/ and static/ lie beside the package in a checkout, and inside it in a wheel.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates" / "base.html").exists() else PACKAGE_DIR.parent
DATA_DIR = data_folder.location()
data_folder.prepare(DATA_DIR)

DEBUG = environment.flag("FUNANMART_DEBUG")
SECRET_KEY = environment.text("SECRET_KEY") or data_folder.secret_key(DATA_DIR)
LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS = environment.hosts("ALLOWED_HOSTS") or LOOPBACK_HOSTS

# Every request comes through one proxy, which ends TLS and sets X-Forwarded-Proto and X-Forwarded-For.
BEHIND_PROXY = environment.flag("FUNANMART_BEHIND_PROXY")
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Whether strangers might reach the pages. The commands that listen for them set the variable.
EXPOSED = (
    BEHIND_PROXY or environment.flag("FUNANMART_EXPOSED") or not set(ALLOWED_HOSTS) <= set(LOOPBACK_HOSTS)
)

INSTALLED_APPS = [
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "csp",
    "django_htmx",
    "funanmart.ui",
    "funanmart.once",
    "funanmart.shops",
    "funanmart.jobs",
    "funanmart.catalog",
    "funanmart.sales",
    "funanmart.stock",
    "funanmart.purchasing",
    "funanmart.promotions",
    "funanmart.forecasts",
    "funanmart.restock",
    "funanmart.stockroom",
    "funanmart.uploads",
    "funanmart.connections",
    "funanmart.accuracy",
    "funanmart.reports",
    "funanmart.sample",
    "funanmart.operations",
]

MIDDLEWARE = [
    "funanmart.operations.health.middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",  # below WhiteNoise, whose files are compressed already
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "funanmart.shops.access.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "funanmart.once.forms.OnceMiddleware",
]

FILE_UPLOAD_HANDLERS = ["funanmart.uploads.forms.BoundedUploadHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = 1
# A request of which nothing more arrives for this long is dropped.
CLIENT_SILENCE_SECONDS = environment.count("FUNANMART_CLIENT_SILENCE_SECONDS", 60)

ROOT_URLCONF = "funanmart.urls"
WSGI_APPLICATION = "funanmart.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "funanmart.shops.navigation.context",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "funanmart.ui.templatetags.ui",
                "funanmart.once.templatetags.once",
            ],
        },
    }
]
FORM_RENDERER = "funanmart.ui.forms.Renderer"

DATABASES = {
    "default": environment.postgresql("DATABASE_URL")
    or {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "funanmart.sqlite3",
        "OPTIONS": {
            # A transaction that takes the write lock late fails at once instead of waiting for it.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            # secure_delete: an uploaded file may name customers, so its pages are overwritten.
            "init_command": "PRAGMA journal_mode=WAL;PRAGMA secure_delete=ON;PRAGMA journal_size_limit=0",
        },
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = environment.redis_url("REDIS_URL")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    # A request that sends a nudge must not hang on a broker that is down.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 5}
else:
    CELERY_BROKER_URL = "localhost"  # unused, but Kombu warns without one
    CELERY_BROKER_TRANSPORT = "funanmart.jobs.folder_transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(DATA_DIR / "queue")}
CELERY_ACCEPT_CONTENT = ["json"]
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True  # no task is affected; unset, it warns
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

# Each needs about 300 MB, and this may be the shop's only computer. With two, a long step holds nobody up.
WORKER_PROCESSES = environment.count("FUNANMART_WORKER_PROCESSES", min(max(os.cpu_count() or 2, 2), 4))
# A running job that has been silent for this long has lost its worker.
JOB_SILENCE_SECONDS = environment.count("FUNANMART_JOB_SILENCE_SECONDS", 30)
# A step that has run for this long is taken to hang.
STEP_LIMIT_SECONDS = environment.count("FUNANMART_STEP_LIMIT_SECONDS", 30 * 60)

# A file in a watched folder is taken once it has not changed for this long.
FOLDER_SETTLE_SECONDS: float = 10
TILL_WAIT_SECONDS: float = 2  # the first pause after a till's service has refused a request
TILL_ADDRESSES: dict[str, str] = {}  # stand-ins for those services, by name. Only tests' settings have any

AUTH_USER_MODEL = "shops.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
SESSION_COOKIE_AGE = 60 * 24 * 3600  # an owner who comes weekly should stay signed in

AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "shops/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "funanmart.shops.throttling.attempted_name"
AXES_CLIENT_IP_CALLABLE = "funanmart.shops.throttling.client_address"
# A wrong attempt is stored with its form, less `password` and these.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "old_password", "new_password1", "new_password2"]
AXES_VERBOSE = False

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "style-src": [SELF, UNSAFE_INLINE],  # plotly.js styles its charts inline
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("id", "Bahasa Indonesia")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
TIME_ZONE = "UTC"

STATIC_URL = "static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "funanmart.ui.finders.PlotlyFinder",
]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "funanmart.ui.static_storage.Storage"},
}
WHITENOISE_KEEP_ONLY_HASHED_FILES = True

LOG_LEVEL = environment.choice("FUNANMART_LOG_LEVEL", ("debug", "info", "warning", "error"), "info")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s[%(process)d]: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"funanmart": {"level": LOG_LEVEL.upper()}},
}

# The page for a delivery has six boxes for each of up to 300 lines.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2000
