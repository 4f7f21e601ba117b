"""Every route, and the least role that may GET it and POST to it. A new route needs a line here."""

from django.urls import URLResolver, get_resolver, reverse

from funanmart.purchasing.models import OrderState
from funanmart.sales.models import UploadState
from funanmart.shops import tokens
from funanmart.shops.models import Invitation, Role

VIEWER, STAFF, ADMIN, OWNER, NOBODY = Role.VIEWER, Role.STAFF, Role.ADMIN, Role.OWNER, None

_BY_RIGHTS = {
    (VIEWER, NOBODY): """
        accuracy:page accuracy:table forecasts:category forecasts:download forecasts:events forecasts:export
        forecasts:product forecasts:runs forecasts:shop jobs:panel purchasing:download_order purchasing:order
        purchasing:orders purchasing:print_order purchasing:suppliers reports:listing reports:overview
        reports:product restock:download restock:list restock:today restock:why shops:menu shops:team
        connections:manifest purchasing:bills purchasing:delivery purchasing:offers stockroom:expiring
        restock:draft restock:quiet promotions:list promotions:download forecasts:overrides
        stockroom:search uploads:categories_sheet uploads:counts_sheet uploads:download_categories
        uploads:download_counts uploads:download_suppliers uploads:download_terms uploads:left_out
        uploads:suppliers_sheet uploads:template uploads:terms_sheet uploads:upload
    """,
    (VIEWER, STAFF): "purchasing:joint_order restock:budget stockroom:product uploads:list",
    (VIEWER, ADMIN): "catalog:categories catalog:category catalog:products purchasing:terms",
    (NOBODY, VIEWER): "shops:leave",
    (STAFF, NOBODY): "stockroom:count",
    (STAFF, STAFF): """
        catalog:new_product purchasing:move_line purchasing:new_transfer purchasing:purchase
        purchasing:receive connections:share
    """,
    (ADMIN, NOBODY): "operations:outlets connections:ways_in",
    (NOBODY, STAFF): """
        accuracy:check accuracy:compare accuracy:replay forecasts:refresh jobs:cancel jobs:dismiss
        jobs:hurry jobs:retry purchasing:add_line purchasing:cancel purchasing:discard purchasing:send
        purchasing:set_due purchasing:set_line purchasing:set_note purchasing:start_order
        purchasing:take_back_delivery purchasing:take_back_movement restock:budget_drafts restock:count
        restock:make_drafts restock:top_up sales:answer_gap sales:withdraw_answer stock:mark_shortage
        stock:remove_shortage stockroom:save_count uploads:abandon uploads:answer uploads:columns
        uploads:confirm uploads:redo uploads:undo uploads:units restock:answer_quiet restock:skip
        restock:make_transfer uploads:place connections:pull
        purchasing:name_packs purchasing:pay_bill purchasing:unpay_bill
    """,
    (ADMIN, ADMIN): """
        catalog:edit_product catalog:name_codes forecasts:add_closure forecasts:add_event
        forecasts:settings operations:settings purchasing:merge_product purchasing:new_supplier
        purchasing:product_terms purchasing:settings purchasing:supplier shops:tokens
        promotions:add promotions:sheet promotions:found forecasts:add_override
        operations:new_outlet operations:outlet connections:till purchasing:offer
    """,
    (NOBODY, ADMIN): """
        accuracy:adopt catalog:set_part catalog:unmerge_product forecasts:delete_closure
        forecasts:delete_event purchasing:delete_supplier shops:revoke_token
        purchasing:adopt_lead_days restock:stop_selling promotions:delete forecasts:delete_override
        operations:delete_outlet connections:disconnect
    """,
    (OWNER, NOBODY): "operations:data operations:download",
    (OWNER, OWNER): "shops:delete shops:invite shops:member shops:offer_reset",
    (NOBODY, OWNER): "shops:remove_member shops:withdraw_invitation",
}
SHOP_ROUTES = {
    name: {"get": get, "post": post} for (get, post), names in _BY_RIGHTS.items() for name in names.split()
}
_BY_ROLE = {
    ("get", VIEWER): """
        status list_uploads list_products list_suppliers list_movements list_stock list_orders show_order
        list_suggestions list_forecasts list_promotions list_outlets list_moves
        list_bills list_costs list_deliveries list_lots list_offers
    """,
    ("post", STAFF): """
        upload_sales upload_items redo_upload record_movement write_order send_order receive_order
        cancel_order write_transfer pay_bill upload_purchases
    """,
    ("delete", STAFF): "undo_upload take_back_movement unpay_bill",
    ("post", ADMIN): """
        save_product merge_products unmerge_product save_supplier save_promotion save_offer upload_price_list
    """,
    ("delete", ADMIN): "delete_promotion",
}
API_ROUTES = {f"api:{name}": rights for rights, names in _BY_ROLE.items() for name in names.split()}
OPEN_API_ROUTES = {"api:openapi-json", "api:api-root"}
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
        "outlet_id": shop.outlets.first().pk,
        "product_id": shop.products.get(code="B01").pk,
        "category_id": shop.categories.earliest("pk").pk,
        "upload_id": shop.uploads.filter(state=UploadState.IMPORTED).earliest("pk").pk,
        "job_id": shop.jobs.latest("pk").pk,
        "event_id": shop.events.earliest("pk").pk,
        "promotion_id": shop.promotions.earliest("pk").pk,
        "override_id": shop.overrides.earliest("pk").pk,
        "order_id": shop.orders.filter(state=OrderState.SENT).earliest("pk").pk,
        "supplier_id": shop.suppliers.earliest("pk").pk,
        "movement_id": shop.movements.earliest("pk").pk,
        "delivery_id": shop.deliveries.earliest("pk").pk,
        "bill_id": shop.deliveries.earliest("pk").pk,
        "closure_id": shop.closures.earliest("pk").pk,
        "gap_answer_id": shop.gap_answers.earliest("pk").pk,
        "token_id": tokens.in_shop(shop).earliest("pk").pk,
        "number": 1,
        "shortage_id": shop.shortages.earliest("pk").pk,
        "answer_id": shop.budget_plans.earliest("pk").pk,
        "member_id": shop.memberships.latest("pk").pk,
        "invitation_id": Invitation.objects.filter(maker__shop=shop).earliest("pk").pk,
        "slug": "sold",
        "till": "loyverse",
        "name": "ranking",
        "secret": "no-such-link",
    }


def address_of(route, parameters, ids):
    subject = ids["category_id" if route == "forecasts:category" else "product_id"]
    return reverse(route, kwargs={name: {**ids, "subject_id": subject}[name] for name in parameters})


def pages(ids):
    """The address of everything that an owner can open in a browser, downloads aside."""
    no_pages = ("download", "uploads:template", "uploads:left_out", "accuracy:table", "connections:manifest")
    in_shop = [name for name, least in SHOP_ROUTES.items() if least["get"]]
    parameters = dict(all_routes())
    return [
        address_of(name, parameters[name], ids)
        for name in [*in_shop, "my_shops", "new_shop", "change_password", "join", "reset_password"]
        if not any(part in name for part in no_pages)
    ]
