"""The real settings, less slow things that the servers of tests/faults and tests/operations keep."""

import os

from funanmart.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_SKIP_COMPRESS_EXTENSIONS = ["css", "js", "svg"]
FOLDER_SETTLE_SECONDS = 0
TILL_ADDRESSES = {"Loyverse": os.environ.get("LOYVERSE_STAND_IN", ""), "Square": ""}
