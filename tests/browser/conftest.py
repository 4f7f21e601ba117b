import pytest

from tests.support import browser as support


# Not for the whole session: while Playwright's event loop runs, Django refuses to use the database.
@pytest.fixture(scope="module")
def browser():
    if not support.chromium_path():
        pytest.skip("Chromium is not on PATH; install it, or name it in CHROMIUM")
    with support.chromium() as running:
        yield running


@pytest.fixture
def page(browser, server):
    page = support.open_page(browser, server.url)
    yield page
    page.context.close()
    assert page.problems == []
    assert "Traceback" not in server.log.read_text()
