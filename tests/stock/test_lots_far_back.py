"""Lots are worked out from the last weeks where that is enough. They must be those of the whole history."""

import random
from datetime import timedelta

import numpy as np
import pytest

from funanmart import database
from funanmart.catalog.product_index import ProductRows
from funanmart.stock import lots
from funanmart.stock.models import Movement
from tests.support.shops import import_lines, steady_lines
from tests.support.sweeps import seeds

DAYS, PRODUCTS = 150, 60


@pytest.mark.parametrize("seed", seeds(5, quick=1))
def test_reading_only_the_last_weeks_changes_no_lot(shop, seed, monkeypatch):
    dice, today = random.Random(seed), shop.today()
    products = [(f"P{n}", f"Barang {n}", "", "", dice.randint(1, 3), 100) for n in range(PRODUCTS)]
    import_lines(shop, steady_lines(today - timedelta(1), DAYS, products))
    ids, movements = list(shop.products.values_list("pk", flat=True)), []
    for pk in ids:
        chances = {"count": dice.choice([0.02, 0.15]), "received": dice.choice([0, 0.03, 0.2]), "waste": 0.02}
        for back in reversed(range(DAYS)):
            for kind in (kind for kind in chances if back == DAYS - 1 or dice.random() < chances[kind]):
                if chances[kind]:
                    facts = {"kind": kind, "day": today - timedelta(back), "quantity": dice.randint(1, 60)}
                    movements.append(Movement(shop=shop, outlet_id=shop.outlet.pk, product_id=pk, **facts))
    database.insert(movements)
    stock = np.array([dice.randint(1, 60) for _ in ids], float)
    arguments = (
        shop.outlet,
        ProductRows(ids),
        stock,
        np.array([dice.choice([7, 40, 200]) for _ in ids], float),
    )

    found = lots.in_stock(*arguments)
    monkeypatch.setattr(lots, "RECENT_PERIODS", ())

    assert found == lots.in_stock(*arguments)
    assert [sum(lot.quantity for lot in own) for own in found] == stock.tolist()
