"""What a till's module has to give, and the HTTP client that it gets for that."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from http import HTTPStatus
from time import sleep
from typing import Any, ClassVar

import requests
from django.conf import settings

from funanmart.wording import Message, UserError, gettext_noop

TIMEOUT_SECONDS = 10, 60  # to connect, and for each part of the answer
# As multiples of the first wait. With two seconds they add up to more than Loyverse's window of five minutes.
WAITS = (1, 2, 4, 8, 16, 32, 48, 48)
WAITS_FOR_A_FAULT = 3  # a service that is down gets fewer tries than one that asks us to slow down

REVOKED = gettext_noop(
    "%(till)s does not accept the token. Make a new one there, and paste it into FunanMart."
)
BUSY = gettext_noop("%(till)s is getting too many requests. FunanMart will try again later.")
UNREACHABLE = gettext_noop("%(till)s could not be reached. FunanMart will try again later.")
NOT_IN_PLAN = gettext_noop("Your plan at %(till)s does not give these sales.")
UNEXPECTED = gettext_noop("%(till)s gave an answer that was not understood (%(cause)s).")

Json = dict[str, Any]


class TokenRefusedError(UserError):
    pass


class NotInPlanError(UserError):
    pass


@dataclass(frozen=True)
class Sale:
    """One line of a receipt. It has no field for anything about a customer."""

    store: str
    moment: datetime
    product: str  # the till's id of it; empty if it has none
    name: str
    variant: str
    quantity: float  # negative for a refund, and 0 if the receipt was cancelled
    amount: float | None
    code: str = ""


@dataclass(frozen=True)
class Product:
    code: str
    name: str
    variant: str = ""
    category: str = ""
    barcode: str = ""
    cost: float | None = None
    supplier: str = ""
    is_weighed: bool = False
    is_archived: bool = False
    has_stock: bool = True  # False: the till's figure for it means nothing
    parts: dict[str, float] = field(default_factory=dict)  # by the till's ids


class Till(ABC):
    """Only reads, and only from `address`. A subclass asks through `get` and `search`."""

    label: ClassVar[str]
    address: ClassVar[str]
    token_help: ClassVar[str]
    headers: ClassVar[dict[str, str]] = {}

    def __init__(self, token: str, on_request: Callable[[], None]) -> None:
        """`on_request` is called before each, and may raise to end the reading."""
        self._on_request, self._session = on_request, requests.Session()
        self._session.trust_env = False  # no proxy, and no other credentials from a .netrc
        self._session.headers.update({**self.headers, "Authorization": f"Bearer {token}"})

    @abstractmethod
    def stores(self) -> dict[str, str]:
        """Names by id."""

    @abstractmethod
    def products(self) -> dict[str, Product]:
        """By id."""

    @abstractmethod
    def sales(self, stores: list[str], start: datetime, end: datetime) -> Iterator[Sale]:
        """At least those of these stores and this period, each once."""

    @abstractmethod
    def stock(self, stores: list[str]) -> Iterator[tuple[str, str, float]]:
        """A store's id, a product's id, and the quantity there now."""

    def get(self, path: str, listed: str, **query: Any) -> Iterator[Json]:
        return self._pages(listed, lambda cursor: self._ask("GET", path, params=query | cursor))

    def search(self, path: str, listed: str, **body: Any) -> Iterator[Json]:
        """For a query that is sent as a POST."""
        return self._pages(listed, lambda cursor: self._ask("POST", path, json=body | cursor))

    def _pages(self, listed: str, ask: Callable[[Json], Json]) -> Iterator[Json]:
        page, seen = ask({}), set()
        while True:
            yield from page.get(listed) or []
            if not (cursor := page.get("cursor")):
                return
            if cursor in seen:
                raise self.unexpected("the same page twice")
            seen.add(cursor)
            page = ask({"cursor": cursor})

    def _ask(self, method: str, path: str, **content: Any) -> Json:
        # Only tests have another address: no variable and no page sets one.
        url = settings.TILL_ADDRESSES.get(self.label, self.address) + path
        for tries, wait in enumerate((*WAITS, 0)):
            self._on_request()
            try:
                answer = self._session.request(
                    method, url, timeout=TIMEOUT_SECONDS, allow_redirects=False, **content
                )
            except requests.RequestException:
                answer = None
            if answer is not None and answer.status_code == HTTPStatus.TOO_MANY_REQUESTS:
                asked = answer.headers.get("Retry-After", "")
                seconds = min(int(asked), settings.TILL_WAIT_SECONDS * max(WAITS)) if asked.isdecimal() else 0
                sleep(max(seconds, settings.TILL_WAIT_SECONDS * wait) * bool(wait))
            elif answer is None or answer.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR:
                if tries >= WAITS_FOR_A_FAULT:
                    raise UserError(Message(UNREACHABLE, till=self.label))
                sleep(settings.TILL_WAIT_SECONDS * wait)
            else:
                return self._content(answer)
        raise UserError(Message(BUSY, till=self.label))

    def _content(self, answer: requests.Response) -> Json:
        """A refusal's own text is not passed on: it could repeat the token."""
        if answer.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise TokenRefusedError(Message(REVOKED, till=self.label))
        if answer.status_code == HTTPStatus.PAYMENT_REQUIRED:
            raise NotInPlanError(Message(NOT_IN_PLAN, till=self.label))
        if answer.status_code != HTTPStatus.OK:
            raise self.unexpected(f"HTTP {answer.status_code}")
        content = answer.json()
        if content.get("errors"):
            raise self.unexpected("errors in the answer")
        return content

    def unexpected(self, cause: str) -> UserError:
        return UserError(Message(UNEXPECTED, till=self.label, cause=cause))


def once_each(records: Iterator[Json], *keys: str) -> Iterator[Json]:
    """A record can move to the next page while a shop sells."""
    seen = set()
    for record in records:
        if (identity := tuple(record[key] for key in keys)) not in seen:
            seen.add(identity)
            yield record
