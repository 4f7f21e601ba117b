from django.urls import URLPattern, include, path

from funanmart.restock.views import budget, orders, sheets, stock, suggestions, suppliers

app_name = "restock"


def _sheet(under: str, kind: str) -> list[URLPattern]:
    return [
        path(f"{under}sheet/", sheets.sheet_page, {"kind": kind}, name=f"{kind}_sheet"),
        path(f"{under}sheet/download/", sheets.download_sheet, {"kind": kind}, name=f"download_{kind}"),
    ]


order_patterns = [
    path("", orders.order_page, name="order"),
    path("print/", orders.print_page, name="print_order"),
    path("download/", orders.download_order, name="download_order"),
    path("lines/", orders.add_line, name="add_line"),
    path("lines/<int:product_id>/", orders.set_line, name="set_line"),
    path("note/", orders.set_note, name="set_note"),
    path("top-up/", orders.top_up, name="top_up"),
    path("send/", orders.send, name="send"),
    path("due/", orders.set_due, name="set_due"),
    path("receive/", orders.receive, name="receive"),
    path("cancel/", orders.cancel, name="cancel"),
    path("delete/", orders.discard, name="discard"),
]

urlpatterns = [
    path("", suggestions.restock_list, name="list"),
    path("restock/today/", suggestions.today, name="today"),
    path("restock/download/", suggestions.download_list, name="download"),
    path("restock/drafts/", suggestions.make_drafts, name="make_drafts"),
    path("restock/<int:product_id>/why/", suggestions.why, name="why"),
    path("restock/<int:product_id>/count/", stock.count, name="count"),
    path("restock/<int:product_id>/shortage/", stock.mark_shortage, name="mark_shortage"),
    path("restock/counts/<int:count_id>/delete/", stock.take_back_count, name="take_back_count"),
    path("restock/shortages/<int:shortage_id>/delete/", stock.remove_shortage, name="remove_shortage"),
    path("restock/budget/", budget.budget, name="budget"),
    path("restock/budget/<int:answer_id>/drafts/", budget.make_drafts, name="budget_drafts"),
    *_sheet("restock/counts/", "counts"),
    path("orders/", orders.order_list, name="orders"),
    path("orders/<int:order_id>/", include(order_patterns)),
    path("suppliers/", suppliers.supplier_list, name="suppliers"),
    path("suppliers/new/", suppliers.edit_supplier, name="new_supplier"),
    path("suppliers/<int:supplier_id>/", suppliers.edit_supplier, name="supplier"),
    path("suppliers/<int:supplier_id>/order/", orders.start, name="start_order"),
    path("suppliers/<int:supplier_id>/delete/", suppliers.delete_supplier, name="delete_supplier"),
    path("suppliers/terms/", suppliers.terms_list, name="terms"),
    path("suppliers/terms/<int:product_id>/", suppliers.edit_terms, name="product_terms"),
    *_sheet("suppliers/", "suppliers"),
    *_sheet("suppliers/terms/", "terms"),
    path("settings/ordering/", suggestions.settings, name="settings"),
]
