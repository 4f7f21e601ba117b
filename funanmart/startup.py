"""What every process does before it loads Django or numpy."""

import gc
import os


def configure_environment() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "funanmart.settings")
    # Work is shared between processes; threads inside each would only compete for the same cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # A page or an import makes many objects, and by default every 700 start a search for garbage.
    gc.set_threshold(50_000)


def start_django() -> None:
    configure_environment()
    import django

    django.setup()
