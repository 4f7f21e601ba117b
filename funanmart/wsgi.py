from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from funanmart.startup import configure_environment

configure_environment()
application = get_wsgi_application()
import_module(settings.ROOT_URLCONF)  # load the views now, not during the first request
