"""An owner who connects a till through the pages."""

from funanmart.jobs.models import State
from funanmart.shops.models import Role
from tests.support.shops import client_for, run_jobs, url
from tests.support.tills import TOKEN


class Owner:
    def __init__(self, shop):
        self.shop, self.client = shop.stored, client_for(shop.stored, Role.OWNER)

    def work(self):
        """Without forecasts."""
        run_jobs(only=["pull", "read", "import"])
        assert not self.shop.jobs.filter(state=State.FAILED).exists()

    def post(self, route, till, **fields):
        response = self.client.post(url(route, self.shop, till.key), fields)
        assert response.status_code == 302, response.text
        self.work()

    def connect(self, till, token=TOKEN):
        self.post("connections:till", till, token=token)

    def map_stores(self, till, **fields):
        self.post("connections:till", till, stores="", **fields)

    def fetch(self, till):
        self.post("connections:pull", till)

    def reads(self, route="uploads:list", *arguments):
        return self.client.get(url(route, self.shop, *arguments)).text
