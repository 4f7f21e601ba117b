"""Which outlet the sales of a file go to.

`Upload.places` has an entry for each outlet that the file names, or for "" where it names none. A name
without an entry is in doubt, and a person has to place it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from funanmart.reading import SalesFile, name_key
from funanmart.sales.models import Upload, UploadState
from funanmart.shops import outlets
from funanmart.shops.models import Outlet
from funanmart.uploads.sales_files.preview import SalesPreview, outlet_names
from funanmart.wording import Message, UserError, gettext_noop

Places = dict[str, int | None]  # None: a new outlet

WHICH_OUTLET = gettext_noop("It is not clear which outlet these sales are from.")
NOT_YOURS = gettext_noop(
    "This file has sales of “%(outlet)s”, where you do not work. Ask an admin to upload it."
)
ELSEWHERE = gettext_noop(
    "“%(outlet)s” seems to have these sales already. Place them there, or undo its upload, "
    "so that they do not count twice."
)
LEAST_MATCHES = 3
STORE_ROOM = gettext_noop("“%(outlet)s” is a store room, which sells nothing.")


def guess(upload: Upload, sales: SalesFile, is_unattended: bool) -> Places:
    """A script's file adds the outlets that it names. A person is asked, in case a till has renamed one."""
    names, shop, every = outlet_names(sales), upload.shop, list(upload.shop.outlets.all())
    places: Places = {name: own.pk for name in names if name and (own := outlets.named(shop, name))}
    if "" in names and (usual := _usual_outlet(upload, every, is_alone=len(names) == 1)):
        places[""] = usual
    new = [name for name in names if name and name not in places]
    if new == names and len(new) == 1 and is_unattended and upload.outlet_id:
        return {new[0]: upload.outlet_id}
    # The shop's first outlet has no name until a file or a person gives it one.
    nameless = next((each for each in every if not each.name and each.pk not in places.values()), None)
    if new and nameless:
        is_in_use = nameless.sales_days.exists() or nameless.movements.exists()
        if is_in_use and (len(new) > 1 or len(every) > 1 or _would_replace_another(upload, sales)):
            return places
        return places | dict.fromkeys(new) | {new[0]: nameless.pk}
    return places | dict.fromkeys(new) if is_unattended else places


def _would_replace_another(upload: Upload, sales: SalesFile) -> bool:
    """Whether its till has these days already from files of another layout, which may be another outlet's."""
    days = upload.shop.sales_days.filter(date__range=sales.daily["date"].agg(["min", "max"]).dt.date.tolist())
    others = days.exclude(upload__fingerprint__startswith=sales.layout.signature)
    return (
        bool(upload.source_name) and others.filter(upload__source__name__iexact=upload.source_name).exists()
    )


def _usual_outlet(upload: Upload, every: list[Outlet], is_alone: bool) -> int | None:
    """For lines that name none: the one chosen with the file, the only one, or that of the same till."""
    if not is_alone:
        return None
    selling = [each.pk for each in every if not each.is_store_room and not each.is_closed]
    chosen = upload.outlet_id or _only(upload.sender_outlets or selling)
    if chosen or not upload.source_name:
        return chosen
    earlier = upload.shop.uploads.filter(state=UploadState.IMPORTED, source__name__iexact=upload.source_name)
    return _only(list(set(earlier.values_list("outlet", flat=True))))


def _only(ids: list[int]) -> int | None:
    return ids[0] if len(ids) == 1 else None


def obstacle(upload: Upload) -> Message | None:
    """Why it cannot go in as it is placed."""
    stored, allowed = upload.shop.outlets.in_bulk(), upload.sender_outlets
    for name in SalesPreview.of(upload).outlets:
        outlet = stored.get(upload.places.get(name))
        if name not in upload.places or not (name or outlet):
            return Message(WHICH_OUTLET)
        if allowed is not None and (outlet is None or outlet.pk not in allowed):
            return Message(NOT_YOURS, outlet=str(outlet or name))
        if outlet and outlet.is_store_room:
            return Message(STORE_ROOM, outlet=str(outlet))
    return None


def set_places(upload: Upload, places: Mapping[str, int | None]) -> None:
    """Without saving the upload."""
    ids = {places.get(name) for name in SalesPreview.of(upload).outlets}
    upload.places = dict(places)
    upload.outlet_id = ids.pop() if len(ids) == 1 else None


def outlet_ids(upload: Upload) -> list[int]:
    """Of those that exist already."""
    return [pk for pk in upload.places.values() if pk]


def settle(upload: Upload) -> list[Outlet]:
    """The outlet for each of the file's names, with new ones added. Call it with the shop locked."""
    if refusal := obstacle(upload):
        raise UserError(refusal)
    shop, names, settled = upload.shop, SalesPreview.of(upload).outlets, []
    preview = SalesPreview.of(upload)
    for name in names:
        outlet = shop.outlets.filter(pk=upload.places[name] or 0).first() or outlets.named(shop, name)
        if outlet is None:
            outlet = outlets.add(shop, name)
            preview.new_outlets.append(outlet.pk)
        elif name and (not outlet.name or outlets.named(shop, name) != outlet):
            preview.new_names.append((outlet.pk, name))
            outlets.also_call(outlet, name)
        settled.append(outlet)
    upload.preview = preview.to_json()
    set_places(upload, {name: outlet.pk for name, outlet in zip(names, settled, strict=True)})
    return settled


def unsettle(upload: Upload) -> None:
    """After an undo, forget the names that it gave to outlets, and remove those that it added."""
    stored, preview = upload.shop.outlets.in_bulk(), SalesPreview.of(upload)
    for pk, name in preview.new_names:
        if outlet := stored.get(pk):
            outlet.other_names = [
                each for each in outlet.other_names if each != name[: outlets.MAX_NAME_LENGTH]
            ]
            outlet.save(update_fields=["other_names"])
    for pk in preview.new_outlets:
        if pk in stored:
            outlets.remove_if_unused(stored[pk])


def doubt(upload: Upload) -> Message | None:
    """A sign that another outlet has these sales already, so that they would count twice."""
    in_file = SalesPreview.of(upload).days
    days = (
        upload.shop.sales_days.filter(date__range=(upload.first_day, upload.last_day)).with_sales().in_force()
    )
    elsewhere = days.exclude(outlet__in=outlet_ids(upload)).select_related("outlet__shop")
    by_upload: dict[tuple[int, Outlet], dict[date, float]] = defaultdict(dict)
    for day in elsewhere.defer("product_ids", "units", "revenue"):
        by_upload[day.upload_id, day.outlet][day.date] = day.total_units
    for (upload_id, outlet), stored in by_upload.items():
        same = [units for day, units in stored.items() if math.isclose(units, in_file.get(day, 0))]
        # The two end days may be held in part. Days that all sold alike could match by chance.
        is_repeat = len(same) >= len(stored) - 2 and len(set(same)) >= LEAST_MATCHES
        if is_repeat or _adds_together(
            upload.shop.uploads.get(pk=upload_id), SalesPreview.of(upload).outlets
        ):
            return Message(ELSEWHERE, outlet=str(outlet))
    return None


def added_together_in(upload: Upload) -> Upload | None:
    """An earlier upload that put the sum of these outlets into one of them."""
    earlier = upload.shop.uploads.filter(state=UploadState.IMPORTED, preview__has_key="added_together")
    return next((each for each in earlier if _adds_together(each, SalesPreview.of(upload).outlets)), None)


def _adds_together(earlier: Upload, names: list[str]) -> bool:
    return bool(set(map(name_key, SalesPreview.of(earlier).added_together)) & set(map(name_key, names)))
