"""The real settings, with a throw-away data folder. DATABASE_URL still chooses the database."""

import atexit
import os
import shutil
import tempfile

from funanmart.startup import configure_environment
from tests.support import clock

configure_environment()  # as in every process of the product: one thread for numpy, and rare garbage searches
os.environ["FUNANMART_DATA_DIR"] = tempfile.mkdtemp(prefix="funanmart-tests-")
atexit.register(shutil.rmtree, os.environ["FUNANMART_DATA_DIR"], ignore_errors=True)
clock.start(os.environ["FUNANMART_DATA_DIR"])

from funanmart.settings import *  # noqa: E402, F403
from funanmart.settings import DATA_DIR, DATABASES, STORAGES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# No test may reach a real till's service. An address without a scheme cannot be asked at all.
TILL_ADDRESSES, TILL_WAIT_SECONDS = {"Loyverse": "", "Square": ""}, 0
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # In memory, a second connection fails on a lock instead of waiting for it as it does in use.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF;PRAGMA temp_store=MEMORY"
    # One connection serves every test, and by default it forgets all but its last 128 statements.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 5000
