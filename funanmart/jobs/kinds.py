"""What an app provides to have work done in the background."""

from typing import Any

from forecasting.arrays import Arrays
from funanmart.jobs.work import Work
from funanmart.shops.models import Shop
from funanmart.wording import Message


class JobKind:
    """Any step may run twice, so it writes only inside `work.completing()` or through `work.split()`."""

    name: str
    label: Message
    quiet = False  # shown on its own page only, not on every page

    def has_work(self, shop: Shop) -> bool:
        """False if there is no point in queueing this job for the shop."""
        return True

    def start(self, work: Work) -> None:
        raise NotImplementedError

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        raise NotImplementedError

    def finish(self, work: Work, kept: Arrays, results: list[Arrays]) -> None:
        raise NotImplementedError


KINDS: dict[str, JobKind] = {}


def register(kind: type[JobKind]) -> type[JobKind]:
    KINDS[kind.name] = kind()
    return kind
