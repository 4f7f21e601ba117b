"""When a library fails and a simpler rule takes its place, the log gets the cause and the forecast a mark."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger(__name__)

_solver_failures: ContextVar[list[str]] = ContextVar("solver_failures")


def models_failed(errors: list[Exception]) -> None:
    """For one batch. The series themselves travel with its result."""
    if errors:
        logger.warning("%s series got a simple rate, the first after %r", len(errors), errors[0])


def solver_failed(cause: str) -> None:
    logger.warning(
        "The non-negative optimum was not found, so negative forecasts were set to zero: %s", cause
    )
    _solver_failures.get([]).append(cause)


@contextmanager
def solver_failures() -> Iterator[list[str]]:
    """Collects the causes that `solver_failed` is given inside it, however deep in a method."""
    failures: list[str] = []
    token = _solver_failures.set(failures)
    try:
        yield failures
    finally:
        _solver_failures.reset(token)
