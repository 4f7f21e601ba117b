"""What belonged to a shop and now belongs to an outlet goes to the only one that each shop has."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Q, Subquery

MODELS = [
    "sales.Upload",
    "sales.GapAnswer",
    "forecasts.Run",
    "forecasts.Override",
    "restock.BudgetPlan",
    "accuracy.Evaluation",
]


def hand_over(apps: Any, schema_editor: Any) -> None:
    outlets = apps.get_model("shops", "Outlet").objects
    for name in MODELS:
        its_outlet = outlets.filter(shop=OuterRef("shop")).values("pk")[:1]
        apps.get_model(name).objects.update(outlet=Subquery(its_outlet))

    own_terms = apps.get_model("purchasing", "OutletTerms").objects
    for outlet in outlets.all():
        uploads = apps.get_model("sales", "Upload").objects.filter(shop=outlet.shop_id, kind="sales")
        uploads.update(places={"": outlet.pk})
        terms = apps.get_model("purchasing", "ProductTerms").objects.filter(shop=outlet.shop_id)
        answered = terms.filter(Q(skip_until__isnull=False) | Q(quiet_answered__isnull=False))
        for fields in answered.values("product_id", "skip_until", "quiet_answered"):
            own_terms.create(outlet=outlet, **fields)


class Migration(migrations.Migration):
    dependencies = [
        ("accuracy", "0002_several_outlets"),
        ("forecasts", "0006_several_outlets"),
        ("purchasing", "0004_several_outlets"),
        ("restock", "0004_several_outlets"),
        ("sales", "0006_several_outlets"),
    ]
    operations = [migrations.RunPython(hand_over)]
