"""Whether a code with a new name is a renamed product, or was given to another product."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from funanmart.reading.options import ALL, RENAMED, REPLACED, Choice, Question
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import excerpt, name_key
from funanmart.wording import Message, gettext_noop

SAME_PRICE = 1.3  # a product's price seldom changes by more than this factor
ALIKE = 0.6  # the share of their letters that two spellings of a name have in common
MAKERS_CODE = 12  # digits; so long a barcode is printed on the goods, and the shop cannot give it away


class NameChange(NamedTuple):
    code: str
    old: str
    new: str
    price_ratio: float  # NaN without both prices


def replacements(
    changes: Sequence[NameChange], answers: Mapping[str, str], notes: list[Message]
) -> list[bool]:
    """For each, whether the new name is another product. Asks where name and price do not both tell."""
    told = {name_key(excerpt(name)): answer for name, answer in answers.items()}
    verdicts = [told.get(name_key(excerpt(each.old))) or _verdict(each) or told.get(ALL) for each in changes]
    if unclear := [each for each, verdict in zip(changes, verdicts, strict=True) if not verdict]:
        raise _question(unclear)
    if replaced := [each for each, verdict in zip(changes, verdicts, strict=True) if verdict == REPLACED]:
        text = gettext_noop(
            "Codes that were given to another product: %(count)s. “%(old)s” and “%(new)s”, for example, "
            "are kept apart. If they are one product, merge them under Products."
        )
        notes.append(Message(text, count=len({each.code for each in replaced}), **_names(replaced[0])))
    return [verdict == REPLACED for verdict in verdicts]


def _verdict(change: NameChange) -> str:
    is_alike = _are_alike(words.plain(excerpt(change.old)), words.plain(excerpt(change.new)))
    price_differs = change.price_ratio > SAME_PRICE or 0 < change.price_ratio < 1 / SAME_PRICE
    if price_differs:
        return "" if is_alike else REPLACED
    is_makers = codes.is_barcode(change.code) and len(change.code) >= MAKERS_CODE
    return RENAMED if is_alike or is_makers else ""


def _are_alike(old: str, new: str) -> bool:
    """As a correction, an abbreviation or a longer title is."""
    fewer, more = sorted((set(old.split()), set(new.split())), key=len)
    return fewer <= more or SequenceMatcher(None, old, new).ratio() >= ALIKE


def _names(change: NameChange) -> dict[str, str]:
    return {"old": excerpt(change.old), "new": excerpt(change.new)}


def _question(unclear: list[NameChange]) -> Question:
    first = unclear[0]
    choices = [
        Choice(f"{excerpt(first.old)}={RENAMED}", Message(gettext_noop("Yes, it has only been renamed"))),
        Choice(f"{excerpt(first.old)}={REPLACED}", Message(gettext_noop("No, another product has its code"))),
    ]
    if len(unclear) > 1:
        yes = gettext_noop("Yes, for all %(count)s unclear codes and for those in later files")
        no = gettext_noop("No, for all %(count)s unclear codes and for those in later files")
        choices += [
            Choice(f"{ALL}={answer}", Message(label, count=len(unclear)))
            for answer, label in ((RENAMED, yes), (REPLACED, no))
        ]
    ask = gettext_noop(
        "The code “%(code)s” stands for “%(old)s” and for “%(new)s”. Are they the same product?"
    )
    return Question(Message(ask, code=excerpt(first.code), **_names(first)), "old_names", choices)
