"""The Indonesian catalogue against the texts in the source. `make messages` brings it up to date."""

import gettext
import re
import shutil
import subprocess
import sys
from pathlib import Path

import django
import pytest
from babel.messages.pofile import read_po
from django.utils import translation

from funanmart.ui.django_texts import REWORDED
from tests.support.server import ROOT, clean_environment

CATALOGUE = Path("funanmart/locale/id/LC_MESSAGES/django.po")
MARKUP = re.compile(r"%\(\w+\)[a-z]|%%|%[sd]|\{\w*\}|</?\w[^>]*>")


def read(path):
    with path.open("rb") as file:
        return read_po(file)


def entries(catalogue):
    return {(entry.context, entry.id): entry for entry in catalogue if entry.id}


def last_form(text):
    """Indonesian has one form, which stands for the English plural."""
    return text if isinstance(text, str) else text[-1]


def markup(text):
    return sorted(MARKUP.findall(last_form(text)))


@pytest.fixture(scope="module")
def catalogue():
    return read(ROOT / CATALOGUE)


@pytest.fixture(scope="module")
def in_the_source(tmp_path_factory):
    if not all(map(shutil.which, ("xgettext", "msguniq", "msgmerge"))):
        pytest.skip("GNU gettext is not on PATH")
    copy = tmp_path_factory.mktemp("source")
    for package in ("forecasting", "funanmart", "templates"):
        shutil.copytree(
            ROOT / package, copy / package, ignore=shutil.ignore_patterns("__pycache__", "locale")
        )
    (copy / "locale").mkdir()
    command = [sys.executable, "-m", "django", "makemessages", "--locale", "id"]
    subprocess.run(command, cwd=copy, env=clean_environment(), check=True)
    return {key for path in copy.rglob("django.po") for key in entries(read(path))}


def test_every_text_in_the_source_is_in_the_catalogue(catalogue, in_the_source):
    assert in_the_source - set(entries(catalogue)) == set()


def test_the_catalogue_has_no_text_that_left_the_source(catalogue, in_the_source):
    assert set(entries(catalogue)) - in_the_source == set()
    assert list(catalogue.obsolete) == []


def test_no_translation_is_empty_or_a_guess(catalogue):
    unfinished = [
        entry.id for entry in entries(catalogue).values() if entry.fuzzy or not last_form(entry.string)
    ]
    assert unfinished == []


def test_translations_keep_their_placeholders_and_tags(catalogue):
    assert markup("<b>%(n)s</b> of 5%%") == ["%%", "%(n)s", "</b>", "<b>"]
    assert [
        entry.id for entry in entries(catalogue).values() if markup(entry.id) != markup(entry.string)
    ] == []


def test_the_compiled_catalogue_says_the_same(catalogue):
    with (ROOT / CATALOGUE).with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)

    def look_up(entry):
        context = f"{entry.context}\x04" if entry.context else ""
        if entry.pluralizable:
            return compiled.ngettext(context + entry.id[0], entry.id[1], 2)
        return compiled.gettext(context + entry.id)

    written = entries(catalogue).values()
    assert [entry.id for entry in written if look_up(entry) != last_form(entry.string)] == []
    assert len(compiled._catalog) == len(written) + 1  # and the header


def test_the_texts_that_we_reword_are_still_djangos_and_ours_win(catalogue):
    folder = Path(django.__file__).parent
    theirs = [read(folder / part / "locale/en/LC_MESSAGES/django.po") for part in ("conf", "contrib/auth")]
    assert [text for text in REWORDED if not any(text in one for one in theirs)] == []
    with translation.override("id"):
        assert [text for text in REWORDED if translation.gettext(text) != catalogue[text].string] == []
