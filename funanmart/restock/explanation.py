"""Why a product is suggested, or is not: the plan's own numbers, as sums that a reader can check."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from forecasting.ordering.packs import DECIMALS, at_least
from funanmart.restock import replacement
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
    notes: list[str]
    is_skipped: bool


def explain(plan: Plan, row: int) -> Explanation:
    timing = _(
        "An order on %(order)s arrives on %(arrives)s, and has to last until the next delivery on %(next)s."
    ) % {
        "order": _day(plan.order_on[row]),
        "arrives": _day(plan.arrives[row]),
        "next": _day(plan.next_arrives[row]),
    }
    return Explanation(
        timing,
        _stock(plan, row),
        _need(plan, row),
        _verdict(plan, row),
        _notes(plan, row),
        bool(plan.is_skipped[row]),
    )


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
    gone = (
        _("Spoilt, lost, returned or moved since")
        if plan.shop.has_outlets
        else _("Spoilt, lost or returned since")
    )
    changes = [
        Step("+", _("Delivered since"), recorded.received[row]),
        Step("−", gone, recorded.removed[row])
        if recorded.removed[row] >= 0
        else Step("+", _("Back from a transfer"), -recorded.removed[row]),
        Step(
            "−", _("Sold or used up since") if row in plan.uses.row else _("Sold since"), recorded.sold[row]
        ),
        Step("−", estimated % {"days": formats.number(days)}, stock.estimated[row]),
    ]
    return [
        Step("", _("Counted on %(day)s") % {"day": _day(recorded.counted_on[row])}, recorded.counted[row]),
        *(step for step in changes if step.value),
        Step("=", _("In stock"), stock.left[row]),
    ]


def _need(plan: Plan, row: int) -> list[Step]:
    if not plan.has_forecast[row] or plan.uses.is_made[row]:
        return []
    days = int(plan.next_arrives[row] - plan.stock.first_day[row])
    label = ngettext("Expected sales in %(days)s day", "Expected sales in %(days)s days", days)
    label %= {"days": formats.number(days)}
    if plan.outlet.is_store_room:
        label = _("%(expected)s, in the outlets that it supplies") % {"expected": label}
    elif row in plan.uses.row:
        label = _("%(expected)s, with what goes into other products") % {"expected": label}
    safety = round(plan.target[row] - plan.expected[row], DECIMALS)
    chance = {"chance": formats.percent(plan.policy.stakes.service[row])}
    steps = [
        Step("", label, plan.expected[row]),
        Step("+", _("Extra, for a %(chance)s chance of not running out") % chance, safety)
        if safety >= 0
        else Step("−", _("Not needed for a %(chance)s chance of not running out") % chance, -safety),
        Step("=", _("Needed"), plan.target[row]),
    ]
    return steps if plan.is_uncounted[row] else [*steps, *_missing(plan, row)]


def _missing(plan: Plan, row: int) -> list[Step]:
    policy = plan.policy
    situation, missing = policy.situation, policy.missing[row]
    late = sum(lot.quantity[row] for lot in situation.open_orders if lot.arrives[row] >= policy.end[row])
    there = plan.after_transfers[row] + plan.on_order[row] - late
    usable = situation.usable(situation.first_day, policy.end, situation.lots)[row]
    spoilt = round(max(there - usable, 0), 1)
    plain = round(plan.target[row] - there + spoilt, DECIMALS)
    result = missing if missing or plain > 0 else plain
    if policy.end[row] == plan.next_arrives[row]:
        unserved = _("Sales that will be lost before it arrives")
    else:
        unserved = _("Sales that this order cannot serve: it lasts until %(day)s") % {
            "day": _day(policy.end[row] - 1)
        }
    rest = round(plain - result, DECIMALS)
    steps = [
        Step("−", _("To move here from other outlets"), plan.sharing.incoming[row]),
        Step("+", _("To move to other outlets"), plan.sharing.outgoing[row]),
        Step("−", _("Spare in the outlets"), plan.sharing.spare_elsewhere[row]),
        Step("−", _("On order"), plan.on_order[row]),
        Step("+", _("On order, but not here in time"), late),
        Step("+", _("Will have spoilt by then"), spoilt),
        Step("−", unserved, rest) if rest > 0 else Step("+", _("Rounding"), -rest),
    ]
    return [
        Step("−", _("In stock"), plan.on_hand[row]),
        *(step for step in steps if step.value),
        Step("=", _("Missing") if result >= 0 else _("Missing (below zero: you have more)"), result),
    ]


def _verdict(plan: Plan, row: int) -> list[str]:
    if plan.uses.is_made[row]:
        return [_("It is made of other products. Its sales use them up, and they are what is ordered.")]
    unknown = [_why_unknown(plan, row)] if plan.is_uncounted[row] else []
    if not plan.has_forecast[row]:
        return [
            *unknown,
            _("This product is newer than the forecast. It gets a suggestion with the next one."),
        ]
    if plan.is_skipped[row]:
        return [*unknown, _("You left it out of this order.")]
    if plan.sharing.is_bought_elsewhere[row]:
        return [*unknown, _not_bought_here(plan)]
    if plan.waits_until[row] and (unknown or plan.policy.packs[row]):
        text = _("The order for this period has been sent. The next one is due on %(day)s.")
        return [*unknown, text % {"day": _day(plan.waits_until[row])}]
    if unknown:
        return [*unknown, *_without_count(plan, row)]
    if plan.policy.missing[row] or plan.policy.packs[row]:
        return _weighing(plan, row)
    if plan.states[row] == Verdict.MOVE:
        return [_("Another outlet has enough to spare, so there is nothing to buy.")]
    if plan.states[row] == Verdict.SLOW or not plan.target[row]:
        return [_("It is unlikely to sell in this period, so there is nothing to order.")]
    return [_("Nothing is missing, so there is nothing to order.")]


def _not_bought_here(plan: Plan) -> str:
    if plan.outlet.is_closed:
        return _("This outlet is closed, so nothing is ordered for it.")
    if plan.outlet.is_store_room:
        return _("A product is bought by the first store room in which it has been counted.")
    return _("The store room buys this product, and sends what is needed here.")


def _why_unknown(plan: Plan, row: int) -> str:
    if plan.states[row] == Verdict.UNCOUNTED:
        return _("It has not been counted.")
    if plan.stock.is_overdrawn[row]:
        return _("More has gone out than was there, so a delivery or a count is missing. Count it again.")
    return _("Too many days since the count have no uploaded sales. Upload them, or count it again.")


def _without_count(plan: Plan, row: int) -> list[str]:
    sales = _("About %(units)s sell from one order to the next.") % {
        "units": _amount(replacement.sales_to_replace(plan.policy.situation)[row])
    }
    if plan.to_order[row]:
        return [sales, _("To replace them, order %(units)s.") % {"units": _amount(plan.to_order[row])}]
    return [sales, _("That is too little to order this time without a count.")]


def _weighing(plan: Plan, row: int) -> list[str]:
    """From what is missing to the order."""
    policy, sentences = plan.policy, []
    pack, fewest, pays = policy.pack[row], policy.fewest[row], policy.worthwhile[row]
    needed = at_least(policy.missing, policy.pack)[row]
    if round(needed * pack - policy.missing[row], DECIMALS):
        in_packs = plan.terms.pack_size[row] > 0 and pack != 1
        text = (
            _("In whole packs of %(size)s, that is %(units)s.")
            if in_packs
            else _("Rounded up, that is %(units)s.")
        )
        sentences.append(text % {"size": _amount(pack), "units": _amount(needed * pack)})
    if fewest > needed > 0:
        sentences.append(_("The smallest order allowed is %(units)s.") % {"units": _amount(fewest * pack)})
    if pays < needed and policy.keeps[row]:
        sentences.append(_("So many would lie too long to be worth their cost."))
    elif pays < needed:
        text = _("Too much of that would spoil within the shelf life of %(days)s days.")
        sentences.append(text % {"days": formats.number(plan.terms.shelf_life_days[row])})
    if policy.packs[row] > pays:
        sentences.append(
            _("You always keep at least %(units)s.") % {"units": _amount(plan.terms.keep_at_least[row])}
        )
    elif policy.packs[row] < pays:
        sentences.append(
            _("You never keep more than %(units)s.") % {"units": _amount(plan.terms.never_above[row])}
        )
    if plan.to_order[row]:
        return [*sentences, _("So order %(units)s.") % {"units": _amount(plan.to_order[row])}]
    return [*sentences, _("So none is suggested.")]


def _notes(plan: Plan, row: int) -> list[str]:
    notes = []
    if plan.will_spoil[row]:
        text = _("About %(units)s of the stock will not sell before it expires.")
        notes.append(text % {"units": _amount(plan.will_spoil[row])})
    if days := int(plan.empty_days[row]):
        text = ngettext(
            "It spoils before the next delivery, so the shelf will be empty for %(days)s day.",
            "It spoils before the next delivery, so the shelf will be empty for %(days)s days.",
            days,
        )
        notes.append(text % {"days": formats.number(days)})
    if plan.forecasts.days_quiet[row] > 0:
        text = _("It has not sold for %(days)s days. Stop selling it?")
        notes.append(text % {"days": formats.number(plan.forecasts.days_quiet[row])})
    elif plan.risk[row]:
        notes.append(_("It is new, so the order is a careful one."))
    return notes


def _amount(value: float) -> str:
    return formats.number(value, 3)


def _day(ordinal: float) -> str:
    return formats.short_day(date.fromordinal(int(ordinal)))
