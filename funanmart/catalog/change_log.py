"""The log of every change to products, their terms and their merges, and the one undo for all of them.

An upload, a merge or an edit is a `Step`. Taking a step stores a `Cause`, with a `Change` for each row that
it touched. To undo a step, the rows are wound back to before it, and the later steps are taken again. So
the result is as if the step had never been taken, in whatever order steps are undone.

For example, a list sets a cost of 9,000, and a second list says 9,000 too, which changes nothing. Undoing
the first list takes the second again, and this time it is the one that sets the cost.

Call everything here inside a transaction that holds the shop's lock.
"""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import ClassVar, TypeVar

from django.db.models import QuerySet
from django.utils import timezone
from pydantic import BaseModel

from funanmart import database
from funanmart.catalog.facts import Difference, Differences, Facts
from funanmart.catalog.models import Cause, Change, Product
from funanmart.catalog.tables import PRODUCTS, TABLES, Subject, Values
from funanmart.catalog.units import Units
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

EDIT = "edit"
Statements = Mapping[Subject, Values]

OTHER_UNIT_NOW = gettext_noop(
    "This upload has “%(name)s” in %(old)s, which is now counted in %(new)s. Upload its file again."
)


class Step(BaseModel):
    """What an upload or a merge says. It is stored as JSON, so its fields may be added to but not changed."""

    kind: ClassVar[str]
    deletes_rows: ClassVar[bool] = False  # then it needs `bring_back_deleted`

    def apply(self, facts: Facts) -> None:
        """Must depend only on its own fields and on `facts`, since it is called again after an undo."""
        raise NotImplementedError

    def bring_back_deleted(self, facts: Facts) -> None:
        """Called before earlier steps are taken again, since they have to find what this one deleted."""

    def after_undo(self, shop: Shop) -> None:
        """For what has to follow in tables that are not logged."""


STEPS: dict[str, type[Step]] = {}
AnyStep = TypeVar("AnyStep", bound=type[Step])


def register(step: AnyStep) -> AnyStep:
    STEPS[step.kind] = step
    return step


def edit(shop: Shop, statements: Statements) -> frozenset[str]:
    """Set these values, as a person has typed them. Gives the changed fields, as `Facts.save` does."""
    if not statements:
        return frozenset()
    facts = Facts(shop)
    facts.load([*statements, *_in_use(statements)])
    _state(facts, statements)
    _store(Cause.objects.create(shop=shop, kind=EDIT), facts.take_differences())
    return facts.save()


def take(shop: Shop, step: Step, subject_id: int, as_of: datetime | None = None) -> frozenset[str]:
    """`subject_id` is that of the upload, or of the merged product. Gives the changed fields."""
    cause = Cause.objects.create(
        shop=shop, kind=step.kind, subject_id=subject_id, as_of=as_of or timezone.now(), step=_packed(step)
    )
    facts = Facts(shop)
    step.apply(facts)
    _store(cause, facts.take_differences())
    return facts.save()


def cause_of(shop: Shop, kind: str, subject_id: int) -> Cause | None:
    """The latest, whether it is undone or not."""
    return shop.causes.filter(kind=kind, subject_id=subject_id).order_by("pk").last()


def step_of(cause: Cause) -> Step | None:
    """None for an edit, and for a step that is undone or settled."""
    return STEPS[cause.kind].model_validate_json(zlib.decompress(cause.step)) if cause.step else None


def undo(cause: Cause) -> None:
    step = step_of(cause)
    Cause.objects.filter(pk=cause.pk).update(is_undone=True, step=b"")
    _take_again_from(cause)
    if step:
        step.after_undo(cause.shop)


def redo(cause: Cause, step: Step) -> None:
    """It takes its old place, so it overwrites nothing that was set after it. Raises UserError."""
    with_base_unit = cause.shop.products.exclude(unit_name="").only("shop", "name", "unit_name", "unit_sizes")
    products = with_base_unit.in_bulk()
    Cause.objects.filter(pk=cause.pk).update(is_undone=False, step=_packed(step))
    _take_again_from(cause)
    _require_same_base_units(cause, products)


def settle(causes: QuerySet[Cause]) -> None:
    """Drop the steps, which are large. From then on these causes stand for just the changes they made."""
    causes.exclude(step=b"").update(step=b"")


def hand_over(changes: QuerySet[Change], ids: Collection[int], heir: Cause) -> None:
    """The changes to the rows with these ids count as a later cause's from now on."""
    for batch in database.batches(list(ids)):
        changes.filter(row_id__in=batch).update(cause=heir)


def _require_same_base_units(cause: Cause, products: Mapping[int, Product]) -> None:
    """A file in dus was undone, and the product has been counted in pcs since. Its 2 would become 2 pcs."""
    for pk, after in cause.changes.filter(table=PRODUCTS.name).values_list("row_id", "after"):
        unit = after.get("unit_name", "")
        if pk in products and not products[pk].units.has_same_base(Units(unit)):
            product = products[pk]
            raise UserError(Message(OTHER_UNIT_NOW, name=product.name, old=unit, new=product.unit_name))


def _take_again_from(first: Cause) -> None:
    """Wind the rows back to before this cause, and take it and all later ones again, unless undone."""
    shop = first.shop
    causes = shop.causes.filter(pk__gte=first.pk).order_by("pk")
    logged = _logged(Change.objects.filter(shop=shop, cause__gte=first.pk))
    facts = Facts(shop)
    for name in {subject.table for differences in logged.values() for subject in differences}:
        facts.rows_of(TABLES[name])  # one query for each table, and not one for each cause
    unlogged = _wind_back(facts, logged)
    _bring_back_deleted(facts, causes)
    for cause in causes.iterator(10):
        _state_unlogged(facts, unlogged[cause.pk])
        old = logged.get(cause.pk, {})
        if step := step_of(cause):
            step.apply(facts)
        elif not cause.is_undone:
            _state(facts, {subject: difference.after for subject, difference in old.items()})
        new = facts.take_differences()
        if new != old:
            cause.changes.all().delete()
            _store(cause, new)
    _state_unlogged(facts, unlogged[None])
    facts.save()


def _wind_back(facts: Facts, logged: dict[int, Differences]) -> dict[int | None, dict[Subject, Values]]:
    """Gives the values that were set without the log, as all edits were up to release 0.2.0.

    Such a value shows as a field that is not what the log last made it. It is listed under the cause that
    changed the field next, or under None if no cause has.
    """
    unlogged: dict[int | None, dict[Subject, Values]] = defaultdict(lambda: defaultdict(dict))
    changed_next_by: dict[tuple[Subject, str], int] = {}
    for cause_id in sorted(logged, reverse=True):
        for subject, (before, after) in logged[cause_id].items():
            if (row := facts.get(subject)) is None:
                continue
            for name, value in after.items():
                if row[name] != value:
                    unlogged[changed_next_by.get((subject, name))][subject][name] = row[name]
                changed_next_by[subject, name] = cause_id
            facts.put(subject, before)
    return unlogged


def _bring_back_deleted(facts: Facts, causes: QuerySet[Cause]) -> None:
    kinds = [kind for kind, step_class in STEPS.items() if step_class.deletes_rows]
    for cause in causes.filter(kind__in=kinds).order_by("-pk"):
        if step := step_of(cause):
            step.bring_back_deleted(facts)


def _state_unlogged(facts: Facts, statements: Statements) -> None:
    for subject, values in statements.items():
        facts.put(subject, values)


def _state(facts: Facts, statements: Statements) -> None:
    for subject, values in statements.items():
        facts.state(subject, values)
    for subject in _in_use(statements):
        facts.claim(subject)


def _in_use(statements: Statements) -> Iterable[Subject]:
    for subject, values in statements.items():
        yield from TABLES[subject.table].in_use(subject, values)


def _logged(changes: QuerySet[Change]) -> dict[int, Differences]:
    """By the cause's id. After `hand_over`, a cause may have two changes to one row, which are joined."""
    logged: dict[int, Differences] = defaultdict(dict)
    rows = changes.order_by("pk").values_list("cause", "table", "row_id", "qualifier_id", "before", "after")
    for cause_id, name, row_id, qualifier_id, before, after in rows:
        table = TABLES[name]
        subject = table.row(row_id, qualifier_id)
        earlier = logged[cause_id].get(subject, Difference({}, {}))
        logged[cause_id][subject] = Difference(
            table.decode(before) | earlier.before, earlier.after | table.decode(after)
        )
    return logged


def _store(cause: Cause, differences: Differences) -> None:
    changes = [
        Change(
            shop_id=cause.shop_id,
            cause_id=cause.pk,
            table=subject.table,
            row_id=subject.id,
            qualifier_id=subject.qualifier_id,
            before=before,
            after=after,
        )
        for subject, (before, after) in differences.items()
    ]
    database.insert(changes)


def _packed(step: Step) -> bytes:
    return zlib.compress(step.model_dump_json(exclude_defaults=True).encode())
