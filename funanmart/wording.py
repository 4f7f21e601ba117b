"""Text that is written in one place, such as a worker, and read later in the reader's own language."""

from datetime import date
from typing import Any

Value = str | int | float | date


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
        values = {k: {"date": v.isoformat()} if isinstance(v, date) else v for k, v in self.values.items()}
        return {"text": self.text, "values": values}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Message":
        values = {
            k: date.fromisoformat(v["date"]) if isinstance(v, dict) else v
            for k, v in stored["values"].items()
        }
        return Message(stored["text"], **values)


class UserError(Exception):
    """Something that the user can put right. Its message names the cause; trying again would not help."""

    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message
