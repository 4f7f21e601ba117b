"""A comparison and a decision, in the owner's words."""

from funanmart.uploads.importer import Effect
from funanmart.uploads.sales_files import storing
from funanmart.uploads.sales_files.comparison import Comparison, Day, dates, new_units, stored_units
from funanmart.uploads.sales_files.storing import Decision
from funanmart.wording import Message, gettext_noop

ADDED = gettext_noop("New days: %(days)s, with %(new)s units.")
SAME = gettext_noop("Days that are in already, and stay the same: %(days)s.")
COMPLETED = gettext_noop("%(first)s is completed: %(new)s units are added to its %(old)s.")
REPLACED = gettext_noop("Days that are replaced: %(days)s, with %(new)s units instead of %(old)s.")
REMOVED = gettext_noop(
    "Days that lose their sales, since this file has none on them: %(days)s, with %(old)s units."
)
KEPT = gettext_noop(
    "Days that stay as they are: %(days)s, with %(old)s units. This file has %(new)s for them."
)
CORRECTED = gettext_noop("Products or amounts are corrected on days whose totals stay the same.")
OLDER = gettext_noop("This file is older than the one that those days came from.")
CONFLICT = gettext_noop(
    "This file has %(new)s units where %(old)s are stored, between %(first)s and %(last)s. "
    "It may be from another till, or be another report."
)
CONFLICT_ON_ONE_DAY = gettext_noop(
    "This file has other sales on %(first)s than are stored: %(new)s units against %(old)s. "
    "It may be from another till, or hold only a part of that day."
)


def effect_of(comparison: Comparison, decision: Decision) -> Effect:
    kept = storing.kept_days(comparison, decision)
    completed = comparison.overlap if storing.completes_a_day(comparison, decision) else []
    set_apart = {*kept, *completed}
    others = [each for each in comparison.overlap if each not in set_apart]
    groups = {
        ADDED: [each for each in comparison.added if each not in set_apart],
        COMPLETED: completed,
        REPLACED: [each for each in others if each.new is not None and not each.is_same],
        REMOVED: [each for each in others if each.new is None],
        SAME: [each for each in others if each.is_same],
    }
    effect = Effect([_about(text, days) for text, days in groups.items() if days])
    if kept:
        effect.omissions.append(_about(KEPT, kept))
    if not set(kept).isdisjoint(comparison.outdated_days):
        effect.omissions.append(Message(OLDER))
    if comparison.conflicts and not completed:
        text = CONFLICT_ON_ONE_DAY if len(dates(comparison.conflicts)) == 1 else CONFLICT
        effect.conflicts.append(_about(text, comparison.conflicts))
    return effect


def takes_nothing(comparison: Comparison, decision: Decision) -> bool:
    """Whether every day's total stays as it is."""
    if storing.completes_a_day(comparison, decision):
        return False
    offered = {*comparison.added, *comparison.differing, *comparison.conflicts}
    return offered <= set(storing.kept_days(comparison, decision))


def _about(text: str, days: list[Day]) -> Message:
    span = dates(days)
    units = {"old": _short(stored_units(days)), "new": _short(new_units(days))}
    return Message(text, days=len(span), first=span[0], last=span[-1], **units)


def _short(units: float) -> float:
    """So that the API's texts say 14 and not 14.0."""
    rounded = round(float(units), 2)
    return int(rounded) if rounded.is_integer() else rounded
