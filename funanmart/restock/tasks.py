"""The background job that chooses within a budget."""

from decimal import Decimal

from funanmart.forecasts.storage import current_run
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import Work
from funanmart.restock import budgeting
from funanmart.wording import Message, UserError, gettext_noop


@register
class SpendBudget(JobKind):
    name = "budget"
    label = Message(gettext_noop("Choosing within your budget"))
    quiet = True

    def start(self, work: Work) -> None:
        work.report(0.2, Message(gettext_noop("Weighing each pack's cost against the margin it protects")))
        run = current_run(work.shop)
        if run is None:
            raise UserError(Message(gettext_noop("There is no forecast yet")))
        amount, with_later = Decimal(work.payload["amount"]), work.payload["with_later"]
        answer = budgeting.work_out(run, float(amount), with_later)
        with work.completing():
            work.shop.budget_plans.all().delete()
            work.shop.budget_plans.create(amount=amount, with_later=with_later, **answer)
