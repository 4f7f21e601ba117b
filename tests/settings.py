"""The real settings, with a throw-away data folder. DATABASE_URL still chooses the database."""

import atexit
import os
import shutil
import tempfile

os.environ["FUNANMART_DATA_DIR"] = tempfile.mkdtemp(prefix="funanmart-tests-")
atexit.register(shutil.rmtree, os.environ["FUNANMART_DATA_DIR"], ignore_errors=True)

from funanmart.settings import *  # noqa: E402, F403
from funanmart.settings import STORAGES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
