"""Fills a sample shop with a real grocery's year. CREDIT.md says whose."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import Work
from funanmart.reading import SalesFile, read_sales
from funanmart.sales import importing, previewing
from funanmart.sales.models import Upload
from funanmart.sample import invented
from funanmart.wording import Message, gettext_noop

SALES_FILE = Path(__file__).with_name("grocery.csv.gz")


@register
class LoadSample(JobKind):
    name = "sample"
    label = Message(gettext_noop("Preparing the sample shop"))

    def start(self, work: Work) -> None:
        work.report(0.05, Message(gettext_noop("Reading a year of sales")))
        sales = read_sales(SALES_FILE, progress=lambda share: work.report(0.05 + 0.7 * share))
        sales = moved_up_to(sales, work.shop.today())
        summary = previewing.summarise(work.shop, sales)
        work.report(0.8, Message(gettext_noop("Saving")))
        with work.completing():
            importing.store(
                Upload.objects.create(shop=work.shop, file_name=SALES_FILE.name, **summary), sales
            )
            invented.furnish(work.shop)


def moved_up_to(sales: SalesFile, today: date) -> SalesFile:
    """Moved by whole weeks, which keeps the weekdays, to end on one of the seven days before today."""
    weeks = ((today - sales.daily["date"].max().date()).days - 1) // 7
    return replace(sales, daily=sales.daily.assign(date=sales.daily["date"] + timedelta(weeks=weeks)))
