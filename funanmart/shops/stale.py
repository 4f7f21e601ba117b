"""Forms whose subject has changed since their page was drawn.

Such a form sends back what its page showed, in the hidden field `shown`. Its view compares that with what
is stored now, with the shop locked. A form without the field, as from a script, is never stale.
"""

import hashlib
from collections.abc import Mapping
from functools import wraps
from typing import Any

from django import forms
from django.db import transaction
from django.http import QueryDict
from django.http.response import HttpResponseBase
from django.utils.functional import cached_property
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from funanmart.shops.access import ShopRequest, View
from funanmart.shops.models import Shop

SHOWN_FIELD = "shown"


def locks_shop(view: View) -> View:
    """Goes below `shop_view`. Nothing can then change between what a POST reads and what it writes."""

    @wraps(view)
    def locked(request: ShopRequest, shop: Shop, **kwargs: Any) -> HttpResponseBase:
        if request.method != "POST":
            return view(request, shop, **kwargs)
        with transaction.atomic():
            shop.lock()
            return view(request, shop, **kwargs)

    return locked


def fingerprint(facts: object) -> str:
    """Stands for facts that are too many to send back, such as the lines of an order."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def is_stale(sent: Mapping[str, Any], shown_now: str) -> bool:
    return sent.get(SHOWN_FIELD, shown_now) != shown_now


class EditForm(forms.BaseForm):
    """A form whose initial values are the stored ones. Put it before the form's other base class.

    A stale form is invalid. It is shown again with what the person typed, and with the newer values in the
    boxes that they left alone, so that saving once more loses nobody's work.
    """

    @property
    def shown(self) -> str:
        """For the hidden field. "ui/form.html" includes it, and "ui/shown_field.html" is for other forms."""
        return urlencode({box.name: _stored(box) for box in self}, doseq=True)

    @cached_property
    def changed_data(self) -> list[str]:
        """A stored 1/12 is shown as 0.083. If that comes back untouched, it is no change."""
        return [name for name in super().changed_data if _typed(self[name]) != _stored(self[name])]

    def changes(self) -> dict[str, Any]:
        """The cleaned values of the fields that the person changed."""
        return {name: value for name, value in self.cleaned_data.items() if name in self.changed_data}

    def full_clean(self) -> None:
        overtaken = self._take_in_newer_values() if SHOWN_FIELD in self.data else []
        super().full_clean()
        if overtaken:
            notice = _("Nothing was saved: this has changed since you opened it. Check it, and save again.")
            self.add_error(None, notice)
        for box in overtaken:
            self.add_error(box.name, _describe_newer_value(box))

    def _take_in_newer_values(self) -> list[forms.BoundField]:
        """Gives the boxes in which saving would have overwritten a value that the person has not seen."""
        shown = QueryDict(self.data[SHOWN_FIELD])
        data: Any = self.data
        self.data = data = data.copy()
        overtaken = []
        for box in self:
            was_shown = shown.getlist(box.name)
            if _stored(box) in (was_shown, _typed(box)):
                continue
            overtaken.append(box)
            if _typed(box) == was_shown:
                data.setlist(box.name, _stored(box))
        return overtaken


def _stored(box: forms.BoundField) -> list[str]:
    return _as_texts(box.field.widget, box.field.prepare_value(box.initial))


def _typed(box: forms.BoundField) -> list[str]:
    return _as_texts(box.field.widget, box.data)


def _as_texts(widget: forms.Widget, value: Any) -> list[str]:
    """What a browser sends for a box with this value, leaving out what is empty."""
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if value else []
    formatted = widget.format_value(value)
    texts = formatted if isinstance(formatted, list) else [formatted]
    return sorted(text for text in texts if text)


def _describe_newer_value(box: forms.BoundField) -> str:
    texts = _stored(box)
    if isinstance(box.field.widget, forms.CheckboxInput):
        return _("Meanwhile this was ticked.") if texts else _("Meanwhile the tick was removed.")
    if not texts:
        return _("Meanwhile this was emptied.")
    labels = {str(value): str(label) for value, label in getattr(box.field, "choices", [])}
    value = ", ".join(labels.get(text, text) for text in texts)
    return _("Meanwhile this was changed to “%(value)s”.") % {"value": value}
