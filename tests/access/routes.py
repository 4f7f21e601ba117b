"""Every route, and the least role that may GET it and POST to it. A new route needs a line here."""

from django.urls import URLResolver, get_resolver, reverse

from funanmart.restock.models import OrderState
from funanmart.sales.models import UploadState
from funanmart.shops.models import Invitation, Role

VIEWER, STAFF, ADMIN, OWNER, NOBODY = Role.VIEWER, Role.STAFF, Role.ADMIN, Role.OWNER, None

_BY_RIGHTS = {
    (VIEWER, NOBODY): """
        restock:list restock:today restock:download restock:why restock:orders restock:order
        restock:print_order restock:download_order restock:suppliers restock:download_counts
        restock:download_suppliers restock:download_terms shops:menu shops:team jobs:panel sales:template
        sales:upload sales:left_out forecasts:shop forecasts:category forecasts:product forecasts:export
        forecasts:download forecasts:runs forecasts:events reports:overview reports:listing reports:product
        accuracy:page accuracy:table
    """,
    (VIEWER, STAFF): "sales:uploads restock:budget restock:counts_sheet",
    (VIEWER, ADMIN): """
        catalog:products catalog:categories catalog:category restock:terms restock:suppliers_sheet
        restock:terms_sheet
    """,
    (NOBODY, VIEWER): "shops:leave",
    (STAFF, STAFF): "restock:receive",
    (NOBODY, STAFF): """
        restock:make_drafts restock:count restock:mark_shortage restock:take_back_count
        restock:remove_shortage restock:budget_drafts restock:add_line restock:set_line restock:set_note
        restock:top_up restock:send restock:set_due restock:cancel restock:discard restock:start_order
        jobs:cancel jobs:retry jobs:hurry jobs:dismiss sales:answer sales:columns sales:confirm
        sales:abandon sales:undo forecasts:refresh accuracy:check accuracy:compare accuracy:replay
    """,
    (ADMIN, NOBODY): "catalog:download_sheet",
    (ADMIN, ADMIN): """
        shops:settings restock:settings forecasts:settings restock:new_supplier restock:supplier
        restock:product_terms catalog:edit_product catalog:merge_product catalog:name_codes catalog:sheet
        forecasts:add_closure forecasts:add_event
    """,
    (NOBODY, ADMIN): "restock:delete_supplier catalog:unmerge_product forecasts:delete_event accuracy:adopt",
    (OWNER, NOBODY): "operations:data operations:download",
    (OWNER, OWNER): "shops:delete shops:member shops:offer_reset shops:invite",
    (NOBODY, OWNER): "shops:remove_member shops:withdraw_invitation",
}
SHOP_ROUTES = {
    name: {"get": get, "post": post} for (get, post), names in _BY_RIGHTS.items() for name in names.split()
}
SIGNED_IN_ROUTES = {"home", "my_shops", "new_shop", "change_password", "sample", "logout"}
OPEN_ROUTES = {"setup", "login", "set_language", "join", "reset_password"}


def all_routes(patterns=None, namespace="", parameters=()):
    """Each route's name and the names of its parameters."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        own = (*parameters, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from all_routes(pattern.url_patterns, inner, own)
        else:
            yield f"{namespace}{pattern.name or pattern.pattern}", own


def ids_in(shop):
    """A value for each parameter, from a shop with a row in every table."""
    return {
        "shop_id": shop.pk,
        "product_id": shop.products.get(code="B01").pk,
        "category_id": shop.categories.earliest("pk").pk,
        "upload_id": shop.uploads.filter(state=UploadState.IMPORTED).earliest("pk").pk,
        "job_id": shop.jobs.latest("pk").pk,
        "event_id": shop.events.earliest("pk").pk,
        "order_id": shop.orders.filter(state=OrderState.SENT).earliest("pk").pk,
        "supplier_id": shop.suppliers.earliest("pk").pk,
        "count_id": shop.stock_counts.earliest("pk").pk,
        "shortage_id": shop.shortages.earliest("pk").pk,
        "answer_id": shop.budget_plans.earliest("pk").pk,
        "member_id": shop.memberships.latest("pk").pk,
        "invitation_id": Invitation.objects.filter(maker__shop=shop).earliest("pk").pk,
        "slug": "sold",
        "name": "ranking",
        "secret": "no-such-link",
    }


def address_of(route, parameters, ids):
    subject = ids["category_id" if route == "forecasts:category" else "product_id"]
    return reverse(route, kwargs={name: {**ids, "subject_id": subject}[name] for name in parameters})


def pages(ids):
    """The address of everything that an owner can open in a browser, downloads aside."""
    no_pages = ("download", "sales:template", "sales:left_out", "accuracy:table")
    in_shop = [name for name, least in SHOP_ROUTES.items() if least["get"]]
    parameters = dict(all_routes())
    return [
        address_of(name, parameters[name], ids)
        for name in [*in_shop, "my_shops", "new_shop", "change_password", "join", "reset_password"]
        if not any(part in name for part in no_pages)
    ]
