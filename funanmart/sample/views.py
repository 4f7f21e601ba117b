from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from funanmart.jobs import queue
from funanmart.sample.tasks import LoadSample
from funanmart.shops.access import UserRequest, shops_of
from funanmart.shops.founding import found_shop
from funanmart.shops.models import Shop, User


@require_POST
@transaction.atomic
def open_sample(request: UserRequest) -> HttpResponse:
    User.objects.select_for_update().get(pk=request.user.pk)  # two tabs at once make one sample
    shops = shops_of(request.user)
    sample = shops.filter(is_sample=True).first()
    if sample is None:
        time_zone = shops.values_list("time_zone", flat=True).first() or "UTC"
        # No country: its dates are moved, so no holiday is where the calendar has it.
        sample = Shop(name=_("Sample grocery"), currency="USD", time_zone=time_zone, is_sample=True)
        queue.enqueue(found_shop(sample, request.user), LoadSample.name)
    return redirect(sample)
