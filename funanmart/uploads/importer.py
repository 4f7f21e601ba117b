"""What each kind of file has to provide. To add a kind, write a subclass and list it in `kinds.py`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from django import forms

from funanmart.sales.models import HeldChunk, Upload
from funanmart.shops.access import Actor
from funanmart.uploads import held
from funanmart.wording import Message

Content = TypeVar("Content")  # what the reader, or a till, makes of such a file
Json = dict[str, Any]


@dataclass
class Effect:
    """What importing a file would do to the stored data, with the choices that its preview starts with."""

    changes: list[Message] = field(default_factory=list)
    omissions: list[Message] = field(default_factory=list)  # what the file has, and is not taken
    # Where the file disagrees with the records so much that either may be wrong. The records stay as they
    # are unless a person says otherwise, and a file that came by itself waits for that person.
    conflicts: list[Message] = field(default_factory=list)


class ChoiceForm(forms.Form):
    """What a person can choose in a preview. Sent empty, it must lose no stored data."""

    def choice(self) -> Json:
        raise NotImplementedError


class Importer(ABC, Generic[Content]):
    """For one upload. The methods that write are called in a transaction that holds the shop's lock."""

    holds: ClassVar[HeldChunk.Holds]
    template: ClassVar[str]

    def __init__(self, upload: Upload) -> None:
        self.upload = upload

    @abstractmethod
    def prepare(self, content: Content, is_unattended: bool) -> Content:
        """Fill in the upload's preview and other fields, without saving it. Gives the content to hold.

        Raises UnreadableError where a person has to answer a question first.
        """

    @abstractmethod
    def pack(self, content: Content) -> bytes: ...

    @abstractmethod
    def unpack(self, packed: bytes) -> Content: ...

    def held_content(self) -> Content:
        return self.unpack(held.read(self.upload, self.holds))

    @abstractmethod
    def effect(self) -> Effect:
        """The file held against what is stored."""

    @abstractmethod
    def open_question(self) -> Message | None:
        """Why the file should not go in before a person has seen its preview."""

    def is_sent_again(self) -> bool:
        """Whether this very file is in already, so that a script's second try can be dropped."""
        return False

    @abstractmethod
    def form(self, actor: Actor, data: Any = None) -> ChoiceForm: ...

    @abstractmethod
    def page_context(self, actor: Actor) -> Json:
        """For `template`."""

    def has_outdated_units(self, content: Content) -> bool:
        """Whether a product has got another base unit since the file's quantities were converted."""
        return False

    @abstractmethod
    def store(self, content: Content, choice: Json | None) -> bool:
        """Import it as the form's `choice` says. None stands for a file that goes in without a person.

        Gives False, and stores nothing, if the choice was made on a preview that no longer holds.
        """

    def before_undo(self) -> None:
        """Slow work for `undo`, which is done before the shop is locked."""
        return

    @abstractmethod
    def undo(self, actor: Actor) -> None:
        """The upload is marked as undone already. Raises UserError if it is too late."""

    @abstractmethod
    def redo(self) -> None:
        """The upload is marked as imported already, and still has its `undone_at`."""
