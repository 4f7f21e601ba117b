"""Takes the place of Django's `{% csrf_token %}`, so that no form can lack its key."""

import secrets

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html
from django.utils.safestring import SafeString

from funanmart.once.forms import KEY_FIELD

KEY_BYTES = 16

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> SafeString:
    # Without autocomplete="off", Firefox puts the used key back into a page that it has loaded anew.
    return format_html(
        '{}<input type="hidden" name="{}" value="{}" autocomplete="off">',
        CsrfTokenNode().render(context),
        KEY_FIELD,
        secrets.token_urlsafe(KEY_BYTES),
    )
