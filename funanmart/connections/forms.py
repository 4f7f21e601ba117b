from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from funanmart.connections.models import Connection
from funanmart.sales.models import Source
from funanmart.shops import outlets
from funanmart.shops.models import Outlet
from funanmart.uploads.sales_files import sources

NEW, NOT_READ = "new", "none"


class TokenForm(forms.Form):
    token = forms.RegexField(
        r"^[!-~]+\Z",
        label=_("Access token"),
        max_length=500,
        strip=True,
        widget=forms.PasswordInput({"autocomplete": "off"}),
        error_messages={"invalid": _("A token has no spaces. Copy it again.")},
    )


class StoresForm(forms.Form):
    def __init__(self, connection: Connection, data: Any = None) -> None:
        super().__init__(data)
        self.connection, shop = connection, connection.shop
        self.outlets = {str(outlet.pk): outlet for outlet in shop.outlets.all()}
        choices = [
            *((pk, str(outlet)) for pk, outlet in self.outlets.items()),
            (NEW, _("A new outlet")),
            (NOT_READ, _("Do not read it")),
        ]
        self.stores = {f"store_{store}": store for store in connection.store_names}
        for number, (field, store) in enumerate(self.stores.items()):
            label = _("“%(name)s” in the till is") % {"name": connection.store_names[store]}
            self.fields[field] = forms.ChoiceField(
                label=label, choices=choices, initial=self._likely(store, number)
            )

        self.sources = {str(source.pk): source for source in sources.in_use(shop)}
        if self.sources and connection.source is None:
            same = [
                (pk, _("Yes: they continue “%(source)s”") % {"source": source})
                for pk, source in self.sources.items()
            ]
            self.fields["source"] = forms.ChoiceField(
                label=_("Did the sales that you have uploaded come from this till?"),
                choices=[*same, (NEW, _("No: add its sales to the others"))],
                widget=forms.RadioSelect,
                help_text=_("With a wrong answer, days would count twice or be replaced."),
            )
        self.fields["takes_stock"] = forms.BooleanField(
            label=_("Take the stock from the till each day"),
            required=False,
            initial=connection.takes_stock,
            help_text=_(
                "It replaces your counts here. Untick this if deliveries are not entered in the till."
            ),
        )

    def _likely(self, store: str, number: int) -> int | str:
        connection = self.connection
        if connection.store_outlets:
            return connection.store_outlets.get(store, NOT_READ)
        named = [outlets.named(connection.shop, name) for name in connection.store_names.values()]
        if own := named[number]:
            return own.pk
        return next(iter(self.outlets)) if number == 0 and len(self.outlets) == 1 and not any(named) else NEW

    def clean(self) -> None:
        if not self.errors and not self.chosen():
            self.add_error(None, _("Choose at least one store."))

    def chosen(self) -> dict[str, Outlet | None]:
        answers = {store: self.cleaned_data[field] for field, store in self.stores.items()}
        return {store: self.outlets.get(answer) for store, answer in answers.items() if answer != NOT_READ}

    def source(self) -> Source | None:
        return self.connection.source or self.sources.get(self.cleaned_data.get("source", NEW))
