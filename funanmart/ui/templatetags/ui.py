"""Filters and tags that every template has without loading them."""

from collections.abc import Callable
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString

from funanmart.ui import formats
from funanmart.wording import Message

register = template.Library()


def _dash_when_unknown(write: Callable[..., str]) -> Callable[..., str]:
    def show(value: Any, argument: Any = None) -> str:
        if value is None or value == "" or value != value:  # only NaN differs from itself
            return "–"
        return write(value) if argument is None else write(value, argument)

    return show


for _write in (
    *(formats.number, formats.fixed, formats.units, formats.percent, formats.signed_percent, formats.money),
    *(formats.day, formats.short_day, formats.day_range, formats.month, formats.moment),
):
    register.filter(_write.__name__, _dash_when_unknown(_write))


@register.filter
def editable(value: float | None) -> str:
    return "" if value is None or value != value else formats.editable(value)


@register.filter
def say(message: Message | dict[str, Any] | None) -> str:
    if not message:
        return ""
    return formats.say(Message.from_json(message) if isinstance(message, dict) else message)


@register.simple_tag
def icon(name: str) -> SafeString:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("ui/icons.svg"), name
    )
