"""Requests that cross each other."""

from tests.support.buying import Buyer
from tests.support.races import at_once
from tests.support.shops import make_shop


def test_partial_deliveries_at_the_same_moment_are_both_taken(transactional_db):
    shop = Buyer(make_shop(time_zone="UTC"))
    shop.post("products/", code="rice", supplier="Timur", unit_cost=3000)
    order = shop.order(rice=100)
    vans = [(Buyer(shop.stored), quantity) for quantity in (30, 45)]

    at_once(*(lambda van=van, quantity=quantity: van.deliver(order, quantity) for van, quantity in vans))

    assert sorted(shop.amounts()) == [90_000, 135_000]
    assert shop.call("get", f"orders/{order}/")["lines"][0]["received"] == 75
