from django import template

from funanmart.uploads.forms import FileForm

register = template.Library()


@register.simple_tag
def file_form() -> FileForm:
    """So that any page can offer the upload."""
    return FileForm(auto_id=False)
