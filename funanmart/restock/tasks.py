"""The background jobs that choose within a budget, and that prepare the transfers."""

from decimal import Decimal

from funanmart.jobs.changes import POSITIONS_JOB
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import Work
from funanmart.restock import budgeting, demand, transfers
from funanmart.wording import Message, UserError, gettext_noop


@register
class SpendBudget(JobKind):
    name = "budget"
    label = Message(gettext_noop("Choosing within your budget"))
    quiet = True

    def start(self, work: Work) -> None:
        work.report(0.2, Message(gettext_noop("Weighing each pack's cost against the margin it protects")))
        outlet = work.outlet
        run = demand.run_for(outlet)
        if run is None:
            raise UserError(Message(gettext_noop("There is no forecast yet")))
        amount, with_later = Decimal(work.payload["amount"]), work.payload["with_later"]
        answer = budgeting.work_out(outlet, run, float(amount), with_later)
        with work.completing():
            outlet.budget_plans.all().delete()
            work.shop.budget_plans.create(outlet=outlet, amount=amount, with_later=with_later, **answer)


@register
class KeepPositions(JobKind):
    """After a forecast, so that the first person to open a list does not wait for every outlet's plan."""

    name = POSITIONS_JOB
    label = Message(gettext_noop("Looking for stock to move between outlets"))
    quiet = True

    def start(self, work: Work) -> None:
        transfers.suggested(work.shop)
