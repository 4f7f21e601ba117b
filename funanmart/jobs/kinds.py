"""What an app provides to have work done in the background."""

from typing import TYPE_CHECKING, Any

from forecasting.arrays import Arrays
from funanmart.wording import Message

if TYPE_CHECKING:
    from funanmart.jobs.work import Work


class JobKind:
    """Any step may run twice, so it writes only inside `work.completing()` or through `work.split()`."""

    name: str
    label: Message
    priority = 0  # within a shop, lower runs first
    quiet = False  # shown on its own page only, not on every page

    def start(self, work: "Work") -> None:
        raise NotImplementedError

    def run_part(self, payload: dict[str, Any], batch: Arrays) -> Arrays:
        raise NotImplementedError

    def finish(self, work: "Work", kept: Arrays, results: list[Arrays]) -> None:
        raise NotImplementedError


KINDS: dict[str, JobKind] = {}


def register(kind: type[JobKind]) -> type[JobKind]:
    KINDS[kind.name] = kind()
    return kind
