from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme


def back(request: HttpRequest, fallback: Any) -> HttpResponse:
    """To the page that the form was on, with its filters."""
    referrer = request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(referrer, {request.get_host()}) and "/" in referrer
    return redirect(referrer if is_ours else fallback)


def tell(request: HttpRequest, form: forms.BaseForm, success: str) -> None:
    """For a small form that is answered with a redirect."""
    for name, errors in form.errors.items():
        messages.error(request, f"{form[name].label}: {errors[0]}")
    if not form.errors:
        messages.success(request, success)
