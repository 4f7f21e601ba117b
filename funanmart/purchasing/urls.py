from django.urls import include, path

from funanmart.purchasing import (
    bill_views,
    delivery_views,
    offer_views,
    order_views,
    outlet_views,
    supplier_views,
)

app_name = "purchasing"

order_patterns = [
    path("", order_views.order_page, name="order"),
    path("together/", outlet_views.joint_order, name="joint_order"),
    path("print/", order_views.print_page, name="print_order"),
    path("download/", order_views.download_order, name="download_order"),
    path("lines/", order_views.add_line, name="add_line"),
    path("lines/<int:product_id>/", order_views.set_line, name="set_line"),
    path("lines/<int:product_id>/supplier/", order_views.move_line, name="move_line"),
    path("note/", order_views.set_note, name="set_note"),
    path("pack-name/", order_views.name_packs, name="name_packs"),
    path("send/", order_views.send, name="send"),
    path("due/", order_views.set_due, name="set_due"),
    path("receive/", delivery_views.receive, name="receive"),
    path("deliveries/<int:number>/", delivery_views.delivery_page, name="delivery"),
    path("deliveries/<int:number>/take-back/", delivery_views.take_back_delivery, name="take_back_delivery"),
    path("cancel/", order_views.cancel, name="cancel"),
    path("delete/", order_views.discard, name="discard"),
]

urlpatterns = [
    path("orders/", order_views.order_list, name="orders"),
    path("orders/transfer/", outlet_views.new_transfer, name="new_transfer"),
    path("orders/purchase/", delivery_views.purchase, name="purchase"),
    path("orders/bills/", bill_views.bill_list, name="bills"),
    path("orders/bills/<int:delivery_id>/pay/", bill_views.pay, name="pay_bill"),
    path("orders/bills/<int:delivery_id>/unpay/", bill_views.unpay, name="unpay_bill"),
    path("orders/<int:order_id>/", include(order_patterns)),
    path(
        "movements/<int:movement_id>/take-back/", delivery_views.take_back_movement, name="take_back_movement"
    ),
    path("suppliers/", supplier_views.supplier_list, name="suppliers"),
    path("suppliers/new/", supplier_views.edit_supplier, name="new_supplier"),
    path("suppliers/<int:supplier_id>/", supplier_views.edit_supplier, name="supplier"),
    path("suppliers/<int:supplier_id>/order/", order_views.start, name="start_order"),
    path("suppliers/<int:supplier_id>/lead-days/", supplier_views.adopt_lead_days, name="adopt_lead_days"),
    path("suppliers/<int:supplier_id>/delete/", supplier_views.delete_supplier, name="delete_supplier"),
    path("suppliers/terms/", supplier_views.terms_list, name="terms"),
    path("suppliers/terms/<int:product_id>/", supplier_views.edit_terms, name="product_terms"),
    path("suppliers/terms/<int:product_id>/offers/", offer_views.offer_list, name="offers"),
    path("suppliers/terms/<int:product_id>/offers/<int:supplier_id>/", offer_views.edit_offer, name="offer"),
    path("products/<int:product_id>/merge/", supplier_views.merge_product, name="merge_product"),
    path("settings/ordering/", supplier_views.settings, name="settings"),
]
