"""What is owed, and paying it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from funanmart.purchasing import access, bills
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries
from funanmart.ui.redirects import back

LATEST_PAID = 10


@shop_view(get=Role.VIEWER)
def bill_list(request: ShopRequest, shop: Shop) -> HttpResponse:
    outlets = request.outlets if request.place == shop else [request.outlet]
    account = bills.account(shop, outlets)
    owed = sorted((bill for bill in account.bills if bill.is_open), key=lambda bill: bill.delivery.due_on)
    paid = [(bill.delivery.marked_paid_at, bill) for bill in account.bills if bill.delivery.marked_paid_at]
    paid.sort(key=lambda entry: entry[0], reverse=True)
    context = {
        "page": queries.page_of(request, owed),
        "total": sum(bill.amount for bill in owed),
        "overdue": sum(bill.amount for bill in owed if bill.is_overdue),
        "is_incomplete": any(bill.without_cost for bill in owed),
        "paid": [bill for _moment, bill in paid[:LATEST_PAID]],
        "unused_returns": account.unused_returns,
    }
    return render(request, "purchasing/bills.html", context)


@shop_view(post=Role.STAFF)
def pay(request: ShopRequest, shop: Shop, delivery_id: int) -> HttpResponse:
    bills.mark_paid(get_object_or_404(access.bills_of(shop, request.actor), pk=delivery_id), shop.today())
    messages.success(request, _("The bill is marked as paid."))
    return back(request, reverse("purchasing:bills", args=[shop.pk]))


@shop_view(post=Role.STAFF)
def unpay(request: ShopRequest, shop: Shop, delivery_id: int) -> HttpResponse:
    bills.mark_unpaid(get_object_or_404(access.bills_of(shop, request.actor), pk=delivery_id))
    messages.success(request, _("The bill is among those to pay."))
    return back(request, reverse("purchasing:bills", args=[shop.pk]))
