"""Ordering within a budget."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from funanmart.forecasts.models import Run
from funanmart.jobs import queue
from funanmart.jobs.models import BUSY, State
from funanmart.restock import budgeting
from funanmart.restock.demand import run_for
from funanmart.restock.forms import BudgetForm
from funanmart.restock.models import BudgetPlan
from funanmart.restock.tasks import SpendBudget
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.models import Role, Shop
from funanmart.ui import queries


@shop_view(get=Role.VIEWER, post=Role.STAFF)
def budget(request: ShopRequest, shop: Shop) -> HttpResponse:
    run = run_for(request.outlet)
    if run is None:
        return render(request, "forecasts/none_yet.html")
    jobs = queue.of_kind(shop, SpendBudget.name, request.outlet.pk)
    # The job first: if it ends between the two, the page still waits for it and cannot miss its answer.
    job = jobs.order_by("pk").last()
    answer = request.outlet.budget_plans.first()
    initial = {"amount": answer.amount, "with_later": answer.with_later} if answer else {}
    form = BudgetForm(shop, request.POST or None, initial=initial)
    if form.is_valid():
        with transaction.atomic():
            shop.lock()
            for outdated in jobs.filter(state__in=BUSY):
                queue.cancel(outdated)
            payload = {
                **form.cleaned_data,
                "amount": str(form.cleaned_data["amount"]),
                "outlet": request.outlet.pk,
            }
            queue.enqueue_once(shop, SpendBudget.name, payload)
        return redirect("restock:budget", shop.pk)
    context: dict[str, Any] = {"form": form}
    if job and job.state not in (State.DONE, State.CANCELLED):
        form.initial = {**job.payload, "amount": float(job.payload["amount"])}
        context["job"] = job
    elif answer:
        context |= _shown(request, run, answer)
    return render(request, "restock/budget.html", context)


@shop_view(post=Role.STAFF)
def make_drafts(request: ShopRequest, shop: Shop, answer_id: int) -> HttpResponse:
    answer = request.actor.sees(shop.budget_plans.filter(pk=answer_id)).first()
    run = run_for(answer.outlet) if answer else None
    made = budgeting.make_drafts(run, answer) if run and answer else None
    if made is None:
        messages.warning(request, _("Things have changed since that answer, so no draft was made."))
        return redirect("restock:budget", shop.pk)
    return redirect(made[0]) if len(made) == 1 else redirect("purchasing:orders", shop.pk)


def _shown(request: ShopRequest, run: Run, answer: BudgetPlan) -> dict[str, Any]:
    entries, candidates = (
        budgeting.entries(answer),
        budgeting.Candidates(answer.outlet, run, answer.with_later),
    )
    by_supplier = defaultdict(list)
    for entry in entries:
        if entry.chosen:
            by_supplier[entry.supplier].append(entry.spend)
    left_out = sorted((entry for entry in entries if entry.reason), key=lambda entry: -entry.lost)
    page = queries.page_of(request, left_out)
    products = run.shop.products.in_bulk([entry.product for entry in page])
    return {
        "answer": answer,
        "is_outdated": candidates.basis != answer.basis,
        "totals": {
            name: sum(getattr(entry, name) for entry in entries)
            for name in ("spend", "extra", "saved", "lost", "protected")
        },
        "guesses": sum(entry.is_guess for entry in entries if entry.chosen),
        "unpriced": sum(entry.reason == budgeting.Reason.UNPRICED for entry in entries),
        "bought": [
            (candidates.plan.suppliers.get(pk), len(spends), sum(spends))
            for pk, spends in by_supplier.items()
        ],
        "page": page,
        "left_out": [(products[entry.product], entry) for entry in page if entry.product in products],
    }
