"""Files of sales, behind the interface that all kinds of file share."""

from datetime import date, timedelta
from typing import Any

from django.utils.translation import gettext as _

from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.units import Units
from funanmart.reading import SalesFile
from funanmart.reading.options import ALL, RENAMED
from funanmart.sales.models import HeldChunk, Source, Upload
from funanmart.shops.access import Actor
from funanmart.ui import charts
from funanmart.uploads import held, layouts
from funanmart.uploads.importer import Effect, Importer, Json
from funanmart.uploads.sales_files import effects, packing, placing, preview, sources, storing
from funanmart.uploads.sales_files.comparison import (
    Comparison,
    dates,
    new_units,
    stored_lines,
    stored_state,
    stored_units,
)
from funanmart.uploads.sales_files.forms import DecisionForm, PlacesForm
from funanmart.uploads.sales_files.preview import SalesPreview
from funanmart.uploads.sales_files.reused_codes import mark_reused_codes
from funanmart.uploads.sales_files.storing import Decision
from funanmart.uploads.unit_questions import in_base_units
from funanmart.wording import Message, UserError, gettext_noop

MOST_EMPTIED_DAYS = 3

WHICH_SOURCE = gettext_noop("It is not clear which till or marketplace these sales are from.")
WHICH_YEAR = gettext_noop(
    "These sales are more than half a year away from all your other sales. Check that the year is right."
)
WHICH_PART = gettext_noop(
    "It is not clear whether this file has all of %(day)s, or only the rest of that day."
)
ALREADY_IN = gettext_noop("These very sales are already in, from %(name)s.")


class SalesImporter(Importer[SalesFile]):
    holds = HeldChunk.Holds.SALES
    template = "uploads/sales.html"

    def prepare(self, content: SalesFile, is_unattended: bool) -> SalesFile:
        upload = self.upload
        old_names = layouts.choices_for(upload, content.layout).old_names
        if upload.is_from_till:  # its service knows its products by id, so a new name is only a new name
            old_names = {ALL: RENAMED}
        sales = mark_reused_codes(upload.shop, content, old_names)
        sales = in_base_units(upload.shop, sales, upload.unit_answers)
        preview.describe(upload, sales)
        placing.set_places(upload, placing.guess(upload, sales, is_unattended))
        return sales

    def pack(self, content: SalesFile) -> bytes:
        return packing.pack(content)

    def unpack(self, packed: bytes) -> SalesFile:
        return packing.unpack(packed)

    def effect(self) -> Effect:
        source = sources.recognise(self.upload).source
        return effects.effect_of(Comparison(self.upload, source), Decision(source.pk if source else None))

    def open_question(self) -> Message | None:
        upload = self.upload
        if mismatches := SalesPreview.of(upload).mismatches:
            return mismatches[0]
        if obstacle := placing.obstacle(upload) or placing.doubt(upload):
            return obstacle
        guess = sources.recognise(upload)
        if not guess.is_sure:
            return Message(WHICH_SOURCE)
        if preview.is_far_from_stored(upload):
            return Message(WHICH_YEAR)
        comparison = Comparison(upload, guess.source)
        has_less = new_units(comparison.overlap) < stored_units(comparison.overlap)
        may_be_the_rest = comparison.continues is None and has_less
        if may_be_the_rest and (comparison.stored_day_is_cut_short or not upload.source_name):
            return Message(WHICH_PART, day=dates(comparison.overlap)[0])
        if upload.source_name:  # a script that names its source means to replace that source's days
            return None
        return next(iter(self.effect().conflicts), None)

    def is_sent_again(self) -> bool:
        twin = self._twin()
        return twin is not None and twin.source == sources.recognise(self.upload).source

    def form(self, actor: Actor, data: Any = None) -> DecisionForm:
        return DecisionForm(self.upload, data)

    def page_context(self, actor: Actor) -> Json:
        upload = self.upload
        shown = SalesPreview.of(upload)
        outlets = {
            each.pk: each for each in actor.outlets_in(upload.shop) if each.name or upload.shop.has_outlets
        }
        context = {
            "preview": shown,
            "chart": _chart(shown.days),
            "outlet_names": [outlets.get(upload.places.get(name), name) for name in shown.outlets],
        }
        if not upload.is_pending:
            return context
        return context | {
            "obstacle": placing.obstacle(upload),
            "doubt": placing.doubt(upload),
            "added_together_in": placing.added_together_in(upload),
            "places_form": PlacesForm(upload, actor),
            "twin": self._twin(),
            "is_far": preview.is_far_from_stored(upload),
        }

    def has_outdated_units(self, content: SalesFile) -> bool:
        matches = ProductIndex(self.upload.shop).match(content.products)
        pairs = zip(matches, content.products, strict=True)
        return any(
            stored and not stored.units.has_same_base(Units(listed.unit_name)) for stored, listed in pairs
        )

    def store(self, content: SalesFile, choice: Json | None) -> bool:
        upload = self.upload
        if choice is None:
            comparison = Comparison(upload, sources.recognise(upload).source)
            decision = _without_a_person(comparison)
        elif self._twin() or placing.obstacle(upload) or choice["seen"] != stored_state(upload):
            return False
        else:
            decision = Decision(**choice["decision"])
            comparison = Comparison(upload, self._source(decision))
        outcome = effects.effect_of(comparison, decision)
        # With the same totals, a file may still correct a product or an amount.
        lines_before = stored_lines(upload) if effects.takes_nothing(comparison, decision) else None
        storing.store(upload, content, decision, comparison)
        upload.took_nothing = lines_before is not None and lines_before == stored_lines(upload)
        if lines_before is not None and not upload.took_nothing:
            outcome.changes.append(Message(effects.CORRECTED))
        stored = SalesPreview.of(upload)
        stored.finish(outcome)
        upload.preview = stored.to_json()
        upload.chunks.all().delete()
        return True

    def before_undo(self) -> None:
        sales = packing.from_stored(self.upload)
        self._packed = packing.pack(sales) if sales else None

    def undo(self, actor: Actor) -> None:
        if self._packed:  # None if later uploads have replaced all of its days for good
            held.write(self.upload, self.holds, self._packed)
        storing.remove(self.upload)

    def redo(self) -> None:
        upload = self.upload
        twin = preview.twin(upload)
        if twin and twin.sequence > upload.sequence:
            raise UserError(Message(ALREADY_IN, name=twin.file_name))
        storing.restore(upload, self.held_content())
        upload.chunks.all().delete()

    def _source(self, decision: Decision) -> Source | None:
        if decision.source_id:
            return self.upload.shop.sources.get(pk=decision.source_id)
        return sources.named(self.upload.shop, decision.new_source_name)

    def _twin(self) -> Upload | None:
        """None if this file also shows that a stored day's orders were cancelled."""
        twin = preview.twin(self.upload)
        return twin if twin and not Comparison(self.upload, twin.source).differing else None


def _without_a_person(comparison: Comparison) -> Decision:
    """A named source replaces its days, except one that its times show to be only a part of the day."""
    source_id = comparison.source.pk if comparison.source else None
    if not comparison.upload.source_name:
        return Decision(source_id)
    whole_days = [
        str(day) for day in dates(comparison.partial_days) if not comparison.times_show_part_of(day)
    ]
    # One line with a wrong date stretches a file over weeks, all of which it would leave without sales.
    skips_too_many = len(dates(storing.skipped_days(comparison))) > MOST_EMPTIED_DAYS
    return Decision(
        source_id,
        replaces_conflicts=True,
        replaced_partial_days=whole_days,
        keeps_skipped_days=skips_too_many,
    )


def _chart(units_by_day: dict[date, float]) -> Json:
    figure = charts.new_figure()
    # Every day has a bar, or those of a file with gaps would be several days wide.
    first_day = min(units_by_day)
    days = [first_day + timedelta(n) for n in range((max(units_by_day) - first_day).days + 1)]
    units = [units_by_day.get(day, 0) for day in days]
    figure.add_bar(name=_("Sold"), x=[str(day) for day in days], y=units, marker_color=charts.GREEN)
    figure.update_layout(bargap=0.1 if len(days) < 100 else 0)
    figure.update_xaxes(type="date", tickformat="%-d %b\n%Y", hoverformat="%a %-d %b %Y")
    if (days[-1] - days[0]).days < 7:
        figure.update_xaxes(dtick="D1")  # or there would be ticks at noon
    return charts.for_page(figure, _("Chart of the units sold on each day in the file"))
