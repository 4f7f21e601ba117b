from django.db import models
from django.utils import timezone

from funanmart.purchasing.models import MONEY
from funanmart.shops.models import Outlet, Shop


class BudgetPlan(models.Model):
    """The latest answer to "I have this much to spend"."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="budget_plans")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="budget_plans")
    amount = models.DecimalField(**MONEY)
    with_later = models.BooleanField(default=False)  # also suppliers whose order day is not today
    basis = models.CharField(max_length=64)  # a digest of the suggestions that it chose from
    is_optimal = models.BooleanField(default=True)  # False: the best found within the time limit
    lines = models.JSONField()  # see budgeting.py
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"budget of shop {self.shop_id}"


class StoredPosition(models.Model):
    """What an outlet can spare and what it needs, kept for the other outlets' lists. See positions.py."""

    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="positions", db_index=False)
    basis = models.CharField(max_length=64)  # a digest of all that it was worked out from
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["outlet"], name="one_position_per_outlet")]

    def __str__(self) -> str:
        return f"position of outlet {self.outlet_id}"
