"""The owner's guide names buttons as the pages do, in both languages."""

import re

import pytest
from babel.messages.pofile import read_po

from tests.support.server import ROOT

DOCS = ROOT / "docs"
NO_LABELS = {
    "English",
    "Bahasa Indonesia",
    "WhatsApp",
    "one line for every item sold, with its date",
    "satu baris untuk tiap barang terjual, beserta tanggalnya",
}


@pytest.mark.parametrize(("name", "side"), [("guide.md", "id"), ("guide.id.md", "string")])
def test_its_labels_and_pictures_exist(name, side):
    guide = (DOCS / name).read_text()
    with (ROOT / "funanmart/locale/id/LC_MESSAGES/django.po").open("rb") as file:
        labels = {getattr(entry, side) for entry in read_po(file)}

    assert set(re.findall(r"\*\*(.+?)\*\*", guide)) - labels - NO_LABELS == set()
    pictures = re.findall(r'<img src="(.+?)"', guide)
    assert pictures
    assert [picture for picture in pictures if not (DOCS / picture).is_file()] == []
