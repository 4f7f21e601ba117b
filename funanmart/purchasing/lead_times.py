"""How long a supplier really takes to deliver."""

from statistics import median_high

from django.db.models import Min, Q

from funanmart.purchasing.models import MAX_LEAD_DAYS, OrderSettings, Supplier

LEAST_ORDERS, MOST_ORDERS = 3, 6


def learnt(supplier: Supplier, settings: OrderSettings) -> int | None:
    """The median of its latest orders, in its open days. None unless that differs from its terms."""
    timetable = settings.timetable(supplier)
    stands = Q(deliveries__lines__movement__taken_back_at=None)
    usual = supplier.orders.placed().exclude(lines__due_on__isnull=False)  # no product had its own days
    orders = usual.annotate(came=Min("deliveries__day", filter=stands))
    days = []
    for sent_on, came in (
        orders.exclude(came=None).order_by("-number").values_list("sent_on", "came")[:MOST_ORDERS]
    ):
        assert sent_on
        placed = timetable.order_day_from(sent_on.toordinal())
        if came.toordinal() >= placed:  # or it was marked as sent only after its goods had come
            days.append(timetable.open_days_between(placed, came.toordinal()))
    if len(days) < LEAST_ORDERS or median_high(days) == timetable.lead_days:
        return None
    return min(median_high(days), MAX_LEAD_DAYS)


def offer(supplier: Supplier | None) -> dict[str, object]:
    """For purchasing/lead_offer.html."""
    if supplier is None:
        return {}
    settings = OrderSettings.for_shop(supplier.shop)
    days, planned = learnt(supplier, settings), settings.timetable(supplier).lead_days
    return {} if days is None else {"lead_offer": {"supplier": supplier, "days": days, "planned": planned}}
