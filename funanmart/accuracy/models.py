from django.db import models
from django.utils import timezone

from funanmart.shops.models import Outlet, Shop


class Evaluation(models.Model):
    """The latest result of one kind of backtest on an outlet's own sales."""

    shop = models.ForeignKey(Shop, models.CASCADE, related_name="evaluations")
    outlet = models.ForeignKey(Outlet, models.CASCADE, related_name="evaluations", db_index=False)
    kind = models.CharField(max_length=30)  # the name of the job that makes it
    data_version = models.PositiveIntegerField()
    result = models.JSONField()  # as `forecasting.evaluation` gives it
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["outlet", "kind"], name="one_evaluation_per_kind")]

    def __str__(self) -> str:
        return f"{self.kind} of shop {self.shop_id}"

    @property
    def is_out_of_date(self) -> bool:
        return self.data_version < self.shop.data_version
