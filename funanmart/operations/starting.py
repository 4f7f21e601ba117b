"""What the commands make sure of before they run the application."""

import logging
import time

from django.conf import settings
from django.core.checks.security.base import check_secret_key
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection

from funanmart import data_folder, environment
from funanmart.operations import backup, health, schema

logger = logging.getLogger(__name__)

NEEDED_ON_A_SERVER = ("DATABASE_URL", "REDIS_URL", "SECRET_KEY")


def check(on_server: bool = False) -> None:
    for name in NEEDED_ON_A_SERVER if on_server else ():
        if not environment.text(name):
            raise ImproperlyConfigured(f"set {name}, or use `funanmart serve` to run on one machine")
    if settings.EXPOSED and check_secret_key(None):
        raise ImproperlyConfigured("SECRET_KEY must have at least 50 random characters")
    if settings.EXPOSED and settings.DEBUG:
        raise ImproperlyConfigured("FUNANMART_DEBUG would show the settings to strangers; turn it off")
    if settings.BEHIND_PROXY and not environment.text("ALLOWED_HOSTS"):
        raise ImproperlyConfigured("set ALLOWED_HOSTS to the name that people open, such as shop.example.com")
    data_folder.require_room(settings.DATA_DIR)
    connection.ensure_connection()
    health.require_broker()


def prepare_pages() -> None:
    with schema.one_at_a_time():
        if schema.is_behind():
            if connection.vendor == "sqlite" and schema.applied():
                logger.info("Upgrading the data. Its backup is in %s", backup.keep("before-upgrade"))
            schema.migrate()
        call_command("collectstatic", verbosity=0, interactive=False)


def wait_for_migrations() -> None:
    if schema.is_behind():
        logger.info("Waiting for `funanmart web` to prepare the database")
    while schema.is_behind():
        time.sleep(1)
    connection.close()
