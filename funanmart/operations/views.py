import tempfile
from collections.abc import Iterable

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from funanmart.jobs.changes import mark_changed
from funanmart.operations import daily_backups, shop_archive
from funanmart.shops.access import ShopRequest, shop_view
from funanmart.shops.forms import ShopForm
from funanmart.shops.models import Role, Shop
from funanmart.shops.stale import EditForm, locks_shop
from funanmart.ui import downloads


class ShopSettingsForm(EditForm, ShopForm):
    pass


class FormatForm(forms.Form):
    format = forms.ChoiceField(
        label=_("File type of the tables"), choices=downloads.FORMATS, initial=downloads.default_format
    )


@shop_view(get=Role.OWNER)
def data(request: ShopRequest, shop: Shop) -> HttpResponse:
    return render(request, "operations/data.html", {"form": FormatForm()})


@shop_view(get=Role.OWNER)
def download(request: ShopRequest, shop: Shop) -> FileResponse:
    def formatted(header: shop_archive.Header, rows: shop_archive.Rows) -> Iterable[bytes]:
        return iter(downloads.download(request, "table", header, rows))

    # Not streamed as it is made: a slow phone would keep the database's snapshot open.
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    shop_archive.write(shop, file, formatted, "xlsx" if request.GET.get("format") == "xlsx" else "csv")
    file.seek(0)
    name = f"{slugify(shop.name) or 'shop'}-{shop.today().isoformat()}.zip"
    return FileResponse(file, as_attachment=True, filename=name)


@shop_view(get=Role.ADMIN, post=Role.ADMIN)
@locks_shop
def settings(request: ShopRequest, shop: Shop) -> HttpResponse:
    form = ShopSettingsForm(request.POST or None, instance=Shop.objects.get(pk=shop.pk))
    if form.is_valid():
        form.instance.save(update_fields=form.changed_data)
        if "country" in form.changed_data:
            mark_changed(shop)
        messages.success(request, _("Settings saved."))
        return redirect("operations:settings", shop.pk)
    return render(request, "shops/settings.html", {"shop_form": form, **_backups(shop)})


def _backups(shop: Shop) -> dict[str, object]:
    folder, last = daily_backups.folder(), max(daily_backups.kept(), default=None)
    return {
        "backup_folder": folder if folder.is_dir() else None,
        "last_backup": last,
        "backup_is_overdue": timezone.now() - (last or shop.created_at) > daily_backups.OVERDUE_AFTER,
    }
