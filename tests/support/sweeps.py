"""Parameters of which `make test` tries only some."""

import pytest


def sweep(*quick, slow):
    """For `parametrize`. The values in `slow` are left to `make test-all`."""
    return [*quick, *(pytest.param(value, marks=pytest.mark.slow) for value in slow)]


def seeds(count, quick):
    """The first `quick` of these seeds are for `make test`."""
    return sweep(*range(quick), slow=range(quick, count))
