"""The menu, and what else every page of a shop needs to know."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from funanmart.shops.access import ShopRequest
from funanmart.shops.models import Role


@dataclass(frozen=True)
class Entry:
    label: Any
    route: str
    icon: str = ""
    role: Role = Role.VIEWER
    group: Any = ""  # none: on the weekly path, which is the bar on a phone
    needs_outlets: bool = False  # a shop with one outlet does not see it


INSIGHT, SET_UP = _("How sales are going"), _("Your shop")
MENU = [
    Entry(_("Upload"), "uploads:list", "upload"),
    Entry(_("Restock"), "restock:list", "basket"),
    Entry(_("Orders"), "purchasing:orders", "list"),
    Entry(_("Stock"), "stockroom:search", "shelf"),
    Entry(_("Overview"), "reports:overview", "tiles", group=INSIGHT),
    Entry(_("Forecasts"), "forecasts:shop", "trend", group=INSIGHT),
    Entry(_("Accuracy"), "accuracy:page", "target", group=INSIGHT),
    Entry(_("Calendar"), "forecasts:events", "calendar", group=SET_UP),
    Entry(_("Suppliers"), "purchasing:suppliers", "truck", group=SET_UP),
    Entry(_("Products"), "catalog:products", "box", group=SET_UP),
    Entry(_("Categories"), "catalog:categories", "folder", group=SET_UP),
    Entry(_("Settings"), "operations:settings", "sliders", Role.ADMIN, SET_UP),
]
# On a phone, the page that lists what does not fit on the bar.
MORE = Entry(_("More"), "shops:menu", group=SET_UP)

SETTINGS_TABS = [
    Entry(_("Shop"), "operations:settings", role=Role.ADMIN),
    Entry(_("Outlets"), "operations:outlets", role=Role.ADMIN, needs_outlets=True),
    Entry(_("Forecast"), "forecasts:settings", role=Role.ADMIN),
    Entry(_("Ordering"), "purchasing:settings", role=Role.ADMIN),
    Entry(_("Team"), "shops:team"),
    Entry("API", "shops:tokens", role=Role.ADMIN),
    Entry(_("Your data"), "operations:data", role=Role.OWNER),
]
CALENDAR_TABS = [
    Entry(_("Events"), "forecasts:events"),
    Entry(_("Promotions"), "promotions:list"),
    Entry(_("Your figures"), "forecasts:overrides"),
]


def context(request: Any) -> dict[str, Any]:
    if not hasattr(request, "outlet"):  # no page of a shop, or one that was refused
        return {}
    membership = request.membership
    menu = cache(lambda: _links([*MENU, MORE], request, membership))
    return {
        "shop": membership.shop,
        "has_outlets": request.has_outlets,
        "can": {role.name.lower(): membership.role >= role for role in Role},
        "menu": lambda: [link for link in menu() if link["entry"] is not MORE],
        "is_under_more": lambda: not any(link["current"] and not link["entry"].group for link in menu()),
        "calendar_tabs": lambda: _links(CALENDAR_TABS, request, membership),
        "settings_tabs": lambda: _links(SETTINGS_TABS, request, membership),
    }


def _links(entries: list[Entry], request: ShopRequest, membership: Any) -> list[dict[str, Any]]:
    """The entries that the role allows. The current one has the longest address that begins the page's."""
    urls = {entry: reverse(entry.route, args=[membership.shop_id]) for entry in entries}
    current = max((url for url in urls.values() if request.path.startswith(url)), key=len, default="")
    return [
        {"entry": entry, "url": url, "current": url == current}
        for entry, url in urls.items()
        if membership.role >= entry.role and (request.has_outlets or not entry.needs_outlets)
    ]
