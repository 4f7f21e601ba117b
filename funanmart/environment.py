"""Reading settings from the environment. A bad value is refused in one line that names it."""

import os
import warnings
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

YES, NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def choice(name: str, choices: tuple[str, ...], default: str) -> str:
    value = text(name).lower() or default
    if value not in choices:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}, not {text(name)!r}")
    return value


def flag(name: str) -> bool:
    return choice(name, YES + NO, default="false") in YES


def count(name: str, default: int) -> int:
    value = text(name) or str(default)
    if not value.isdecimal() or int(value) < 1:
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, not {value!r}")
    return int(value)


def hosts(name: str) -> list[str]:
    listed = [host.strip() for host in text(name).split(",") if host.strip()]
    for host in listed:
        if "/" in host or ":" in host.rpartition("]")[2]:
            raise ImproperlyConfigured(f"{name} takes bare names such as shop.example.com, not {host!r}")
    return listed


def postgresql(name: str) -> dict[str, Any]:
    """Django's settings for the database at this variable's URL. Empty if it is not set."""
    example = "postgres://USER:PASSWORD@HOST:5432/NAME"
    url = _url(name, ("postgres", "postgresql"), example)
    if not url:
        return {}
    with warnings.catch_warnings(action="ignore"):  # the library's warning would quote the password
        database = environ.Env.db_url_config(url)
    if not database.get("NAME"):
        raise ImproperlyConfigured(f"{name} must look like {example}")
    options = {"connect_timeout": 5, **database.get("OPTIONS", {})}
    return {**database, "OPTIONS": options, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def redis_url(name: str) -> str:
    """With TLS, the URL is made to ask for the certificate's checks. Left alone, Celery makes none."""
    url = _url(name, ("redis", "rediss"), "redis://HOST:6379/0")
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true", **dict(parse_qsl(parts.query))}
    return parts._replace(query=urlencode(options)).geturl()


def _url(name: str, schemes: tuple[str, ...], example: str) -> str:
    try:
        parts = urlsplit(text(name))
        well_formed = parts.scheme in schemes and parts.port != 0
    except ValueError:
        well_formed = False
    if text(name) and not well_formed:
        raise ImproperlyConfigured(f"{name} must look like {example}")  # not quoted: it may hold a password
    return text(name)
