"""An owner at a browser, in plain HTTP requests. The fault tests use it too."""

import csv
import io
import re
import time
from collections.abc import Callable
from typing import IO, Any

import requests

USERNAME, PASSWORD = "sari", "kopi-pahit-2026"
PLACE = {"country": "", "currency": "IDR", "time_zone": "UTC"}


class Visitor:
    poll_seconds = 0.25

    def __init__(self, base_url: str, patience_seconds: float = 120) -> None:
        self.base_url, self.patience_seconds = base_url, patience_seconds
        self.session = requests.Session()
        self.session.trust_env = False  # no proxy from the environment

    def get(self, path: str) -> requests.Response:
        return self._checked(self.session.get(self.base_url + path, timeout=self.patience_seconds))

    def post(self, path: str, file: IO[bytes] | None = None, /, **fields: Any) -> requests.Response:
        headers = {"X-CSRFToken": self.session.cookies["csrftoken"], "Origin": self.base_url}
        files = {"file": ("sales.csv", file)} if file else None
        answer = self.session.post(
            self.base_url + path, fields, files=files, headers=headers, timeout=self.patience_seconds
        )
        return self._checked(answer)

    def set_up(self, token: str = "") -> str:
        """The first account and its shop. Gives the shop's path."""
        self.get("/setup/")
        account = {"username": USERNAME, "password1": PASSWORD, "password2": PASSWORD}
        return self._path(self.post("/setup/", token=token, name="Toko Maju", **account, **PLACE))

    def sign_in(self) -> None:
        self.get("/login/")
        self.post("/login/", username=USERNAME, password=PASSWORD)

    def new_shop(self, name: str) -> str:
        return self._path(self.post("/shops/new/", name=name, **PLACE))

    def upload(self, shop: str, file: IO[bytes]) -> str:
        """Gives the upload's path."""
        return self._path(self.post(f"{shop}sales/", file))

    def wait_for_preview(self, upload: str) -> None:
        self.wait_for(upload, lambda page: f"{upload}confirm/" in page)

    def confirm(self, upload: str) -> None:
        self.post(f"{upload}confirm/")

    def import_file(self, shop: str, file: IO[bytes]) -> None:
        """Up to the forecast that follows."""
        upload = self.upload(shop, file)
        self.wait_for_preview(upload)
        self.confirm(upload)
        self.wait_until_idle(shop)

    def wait_until_healthy(self) -> None:
        deadline = time.monotonic() + self.patience_seconds
        while not self.session.get(f"{self.base_url}/health/", timeout=self.patience_seconds).ok:
            if time.monotonic() > deadline:
                raise TimeoutError("some part of the installation stays down")
            time.sleep(1)

    def wait_until_idle(self, shop: str) -> None:
        """Until no job of the shop is waiting or running."""
        self.wait_for(f"{shop}jobs/", lambda panel: "data-polls" not in panel)

    def wait_for(self, path: str, shows: Callable[[str], bool]) -> None:
        deadline = time.monotonic() + self.patience_seconds
        while not shows(page := self.get(path).text):
            if time.monotonic() > deadline:
                raise TimeoutError(f"{path} still shows: {' '.join(re.sub('<[^>]*>', ' ', page).split())}")
            time.sleep(self.poll_seconds)

    def table(self, path: str) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO(self.get(path).content.decode("utf-8-sig"))))

    def _path(self, response: requests.Response) -> str:
        return response.url.removeprefix(self.base_url)

    def _checked(self, response: requests.Response) -> requests.Response:
        response.raise_for_status()
        return response
