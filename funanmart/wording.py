"""Text that is written in one place, such as a worker, and read later in the reader's own language."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Money:
    amount: float
    currency: str

    def __str__(self) -> str:
        return f"{self.currency} {self.amount:,.2f}".removesuffix(".00")


Value = str | int | float | date | Money


def gettext_noop(text: str) -> str:
    """Mark text for translation. Django's function of this name needs settings; the command line has none."""
    return text


class Message:
    """An English template with its values, as in `Message(gettext_noop("Line %(line)s"), line=3)`.

    `str()` gives English. Pages show it through the `say` template filter, which translates the
    template and writes numbers and dates the local way.
    """

    def __init__(self, text: str, /, **values: Value) -> None:
        self.text = text
        self.values = values

    def __str__(self) -> str:
        return self.text % self.values

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, "values": {name: _to_json(value) for name, value in self.values.items()}}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Message":
        return Message(
            stored["text"], **{name: _from_json(value) for name, value in stored["values"].items()}
        )


def _to_json(value: Value) -> Any:
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return asdict(value) if isinstance(value, Money) else value


def _from_json(stored: Any) -> Value:
    if not isinstance(stored, dict):
        return stored
    return date.fromisoformat(stored["date"]) if "date" in stored else Money(**stored)


class UserError(Exception):
    """Something that the user can put right. Its message names the cause; trying again would not help."""

    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message
