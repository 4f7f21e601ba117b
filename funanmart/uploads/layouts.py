"""The owner's choices for reading a file, remembered for the next file with the same headings."""

from dataclasses import replace

from funanmart.reading import Layout, ReadOptions
from funanmart.sales.models import Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.uploads.previews import Preview


def remembered(shop: Shop) -> dict[str, ReadOptions]:
    """By the signature of the headings."""
    return {saved.signature: ReadOptions.from_json(saved.options) for saved in shop.saved_layouts.all()}


def choices_for(upload: Upload, layout: Layout) -> ReadOptions:
    """Those for this file, over those for earlier files with its headings."""
    earlier = remembered(upload.shop).get(layout.signature, ReadOptions())
    return ReadOptions.from_json(upload.options).over(earlier)


def remember(upload: Upload) -> None:
    chosen, layout = ReadOptions.from_json(upload.options), Preview.of(upload).layout
    if layout is None or chosen == ReadOptions() or upload.is_from_till:
        return
    saved, _ = upload.shop.saved_layouts.get_or_create(signature=layout.signature, defaults={"options": {}})
    saved.options = replace(chosen, kind=upload.kind).over(ReadOptions.from_json(saved.options)).to_json()
    saved.save()


def forget(upload: Upload) -> bool:
    """All choices for files with this one's headings. False if there were none."""
    layout = Preview.of(upload).layout
    return bool(layout and upload.shop.saved_layouts.filter(signature=layout.signature).delete()[0])


def undo(upload: Upload) -> None:
    """An upload is often undone since a column was chosen wrongly. The next file must not be read so too."""
    layout = Preview.of(upload).layout
    if layout is None or ReadOptions.from_json(upload.options) == ReadOptions() or not forget(upload):
        return
    imported = upload.shop.uploads.filter(state=UploadState.IMPORTED).exclude(options={})
    for other in imported.filter(preview__layout__signature=layout.signature).order_by("imported_at"):
        remember(other)
