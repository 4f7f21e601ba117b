"""Fills a sample shop with a real grocery's year. CREDIT.md says whose."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from funanmart.jobs.changes import request_forecast
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import Work
from funanmart.promotions import saving
from funanmart.reading import SalesFile, read_sales
from funanmart.reading.promotion_lists import read_promotions
from funanmart.sales.models import Upload
from funanmart.sample import invented
from funanmart.uploads import flow
from funanmart.uploads.kinds import importer_for
from funanmart.wording import Message, gettext_noop

SALES_FILE = Path(__file__).with_name("grocery.csv.gz")
PROMOTIONS_FILE = SALES_FILE.with_name("grocery-promotions.csv.gz")


@register
class LoadSample(JobKind):
    name = "sample"
    label = Message(gettext_noop("Preparing the sample shop"))

    def start(self, work: Work) -> None:
        work.report(0.05, Message(gettext_noop("Reading a year of sales")))
        sales = read_sales(SALES_FILE, progress=lambda share: work.report(0.05 + 0.7 * share))
        shift = shift_up_to(sales, work.shop.today())
        sales = replace(sales, daily=sales.daily.assign(date=sales.daily["date"] + shift))
        promotions = [
            row._replace(first_day=row.first_day + shift, last_day=row.last_day + shift)
            for row in read_promotions(PROMOTIONS_FILE, today=work.shop.today() - shift).rows
        ]
        importer = importer_for(Upload(shop=work.shop, file_name=SALES_FILE.name))
        sales = importer.prepare(sales, is_unattended=False)
        work.report(0.8, Message(gettext_noop("Saving")))
        with work.completing():
            flow.store(importer, sales, None)
            invented.furnish(work.shop)
            saving.save_listed(work.shop, promotions)
            request_forecast(work.shop)  # without the pause that follows an edit


def shift_up_to(sales: SalesFile, today: date) -> timedelta:
    """Whole weeks, which keep the weekdays, so that the sales end within the seven days before today."""
    return timedelta(weeks=((today - sales.daily["date"].max().date()).days - 1) // 7)
