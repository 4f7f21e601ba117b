"""The forms of a page, filled in and sent as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile


@dataclass
class Form:
    client: object
    page: str
    action: str
    fields: dict = field(default_factory=dict)  # a list of values for each name

    def send(self, follow=False, htmx=False, **typed):
        """`typed` takes the place of what the page had filled in. Bytes are sent as a file."""
        files = {
            name: SimpleUploadedFile("file.csv", value)
            for name, value in typed.items()
            if isinstance(value, bytes)
        }
        headers = {"Referer": f"http://testserver{self.page}"}
        if htmx:
            headers["HX-Request"] = "true"
        return self.client.post(self.action, self.fields | typed | files, follow=follow, headers=headers)


class _Reader(HTMLParser):
    def __init__(self, client, page):
        super().__init__()
        self.client = client
        self.page = page
        self.forms = []
        self.form = None
        self.select_name = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form" and given.get("method") == "post":
            self.form = Form(self.client, self.page, urljoin(self.page, given.get("action", "")))
            self.forms.append(self.form)
        elif self.form:
            self._read_box(tag, given)

    def _read_box(self, tag, given):
        fields = self.form.fields
        if tag == "select":
            self.select_name = given["name"]
        elif tag == "option" and ("selected" in given or self.select_name not in fields):
            fields[self.select_name] = [given["value"]]
        elif tag == "input" and "name" in given and given.get("type") != "file":
            is_tick = given.get("type") in ("checkbox", "radio")
            if "checked" in given or not is_tick:
                fields.setdefault(given["name"], []).append(given.get("value", "on" if is_tick else ""))

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None


def form_in(response, action=None):
    """The first form that posts to this path, or by default to the page's own."""
    assert response.status_code == 200, response
    request = response.wsgi_request
    reader = _Reader(response.client, request.get_full_path())
    reader.feed(response.text)
    wanted = [form for form in reader.forms if urlsplit(form.action).path == (action or request.path)]
    assert wanted, f"{request.path} has no form for {action or 'itself'}"
    return wanted[0]


def form_on(client, page, action=None):
    return form_in(client.get(page, follow=True), action)


def notices(response):
    """The messages on a page, after a redirect has been followed."""
    return [str(message) for message in response.context["messages"]]
