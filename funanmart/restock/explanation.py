"""Why a product is suggested, or is not: the plan's own numbers, as sums that a reader can check."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from funanmart.restock.plan import Plan, Verdict
from funanmart.ui import formats


@dataclass(frozen=True)
class Step:
    sign: str  # "", "+", "−" or "="
    label: str
    value: float


@dataclass(frozen=True)
class Explanation:
    timing: str
    stock: list[Step]  # empty without a count
    need: list[Step]
    verdict: list[str]


def explain(plan: Plan, row: int) -> Explanation:
    timing = _(
        "An order on %(order)s arrives on %(arrives)s, and has to last until the next delivery on %(next)s."
    ) % {
        "order": _day(plan.order_on[row]),
        "arrives": _day(plan.arrives[row]),
        "next": _day(plan.next_arrives[row]),
    }
    return Explanation(timing, _stock(plan, row), _need(plan, row), _verdict(plan, row))


def _stock(plan: Plan, row: int) -> list[Step]:
    stock, recorded = plan.stock, plan.stock.recorded
    if np.isnan(recorded.counted[row]) or plan.uses.is_made[row]:
        return []
    days = int(stock.bridged_days[row])
    estimated = ngettext(
        "Probably sold on %(days)s day without uploaded sales",
        "Probably sold on %(days)s days without uploaded sales",
        days,
    )
    changes = [
        Step("+", _("Delivered since"), recorded.received[row]),
        Step("−", _("Spoilt, lost or returned since"), recorded.removed[row]),
        Step(
            "−", _("Sold or used up since") if row in plan.uses.row else _("Sold since"), recorded.sold[row]
        ),
        Step("−", estimated % {"days": formats.number(days)}, stock.estimated[row])
        if stock.estimated[row] >= 0
        else Step("+", _("More went out than the records show"), -stock.estimated[row]),
    ]
    return [
        Step("", _("Counted on %(day)s") % {"day": _day(recorded.counted_on[row])}, recorded.counted[row]),
        *(step for step in changes if step.value),
        Step("=", _("In stock"), stock.left[row]),
    ]


def _need(plan: Plan, row: int) -> list[Step]:
    if not plan.has_forecast[row] or plan.uses.is_made[row]:
        return []
    days, safety = int(plan.next_arrives[row] - plan.stock.first_day[row]), plan.cover.safety[row]
    expected = ngettext("Expected sales in %(days)s day", "Expected sales in %(days)s days", days)
    label = expected % {"days": formats.number(days)}
    if row in plan.uses.row:
        label = _("%(expected)s, with what goes into other products") % {"expected": label}
    chance = {"chance": formats.percent(plan.service[row])}
    steps = [
        Step("", label, plan.cover.expected[row]),
        Step("+", _("Extra, for a %(chance)s chance of not running out") % chance, safety)
        if safety >= 0
        else Step("−", _("Not needed for a %(chance)s chance of not running out") % chance, -safety),
        Step("=", _("Needed"), plan.cover.target[row]),
    ]
    if np.isnan(plan.need[row]):
        return steps
    return [
        *steps,
        Step("−", _("In stock"), plan.on_hand[row]),
        Step("−", _("On order"), plan.on_order[row]),
        Step(
            "=",
            _("Missing") if plan.need[row] >= 0 else _("Missing (below zero: you have more)"),
            plan.need[row],
        ),
    ]


def _verdict(plan: Plan, row: int) -> list[str]:
    state = plan.states[row]
    if state == Verdict.MADE:
        return [_("It is made of other products. Its sales use them up, and they are what is ordered.")]
    if plan.is_uncounted[row]:
        return [_why_unknown(plan, row), *_without_count(plan, row)]
    if state == Verdict.NO_FORECAST:
        return [_("This product is newer than the forecast. It gets a suggestion with the next one.")]
    if plan.waits_until[row]:
        text = _("You ordered it in the last few days, and that should last. It is due again on %(day)s.")
        return [text % {"day": _day(plan.waits_until[row])}]
    if plan.packing.needed[row]:
        return _rounding(plan, row)
    if not plan.cover.target[row]:
        return [_("It is unlikely to sell in this period, so there is nothing to order.")]
    return [_("Nothing is missing, so there is nothing to order.")]


def _why_unknown(plan: Plan, row: int) -> str:
    if plan.states[row] == Verdict.UNCOUNTED:
        return _("It has not been counted.")
    if plan.stock.is_overdrawn[row]:
        return _("More has sold than was there, so a delivery or a count is missing. Count it again.")
    return _("Too many days since the count have no uploaded sales. Upload them, or count it again.")


def _without_count(plan: Plan, row: int) -> list[str]:
    if not plan.has_forecast[row]:
        return []
    if plan.is_ordered[row]:
        return [_("You have ordered it for this period.")]
    sales = _("About %(units)s sell from one order to the next.") % {
        "units": _amount(plan.replacement.sales[row])
    }
    if plan.to_order[row]:
        return [sales, _("To replace them, order %(units)s.") % {"units": _amount(plan.to_order[row])}]
    return [sales, _("That is too little to order this time without a count.")]


def _rounding(plan: Plan, row: int) -> list[str]:
    packing, pack = plan.packing, plan.packing.pack[row]
    sentences = []
    if round(packing.needed[row] * pack - plan.need[row], 3):
        values = {"size": _amount(pack), "units": _amount(packing.needed[row] * pack)}
        in_packs = plan.terms.pack_size[row] > 0 and pack != 1
        text = (
            _("In whole packs of %(size)s, that is %(units)s.")
            if in_packs
            else _("Rounded up, that is %(units)s.")
        )
        sentences.append(text % values)
    if packing.fewest[row] > packing.needed[row]:
        smallest = _amount(packing.fewest[row] * pack)
        sentences.append(_("The smallest order allowed is %(units)s.") % {"units": smallest})
    if packing.most[row] < max(packing.needed[row], packing.fewest[row]):
        text = _("Only %(units)s more would sell within the shelf life of %(days)s days.")
        life = formats.number(plan.terms.shelf_life_days[row])
        sentences.append(text % {"units": _amount(plan.fresh_limit[row]), "days": life})
    if plan.quantity[row]:
        return [*sentences, _("So order %(units)s.") % {"units": _amount(plan.quantity[row])}]
    return [*sentences, _("The smallest order is more than that, so none is suggested.")]


def _amount(value: float) -> str:
    return formats.number(value, 3)


def _day(ordinal: float) -> str:
    return formats.short_day(date.fromordinal(int(ordinal)))
