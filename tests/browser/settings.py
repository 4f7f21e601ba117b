"""The real settings, less two slow things that the servers of tests/faults and tests/operations keep."""

from funanmart.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_SKIP_COMPRESS_EXTENSIONS = ["css", "js", "svg"]
