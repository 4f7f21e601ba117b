"""The real settings, with workers that can be held at a gate."""

from funanmart.settings import *  # noqa: F403

CELERY_IMPORTS = ["tests.faults.gated_worker"]
