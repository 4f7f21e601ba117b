import gc
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from funanmart.startup import configure_environment

configure_environment()
application = get_wsgi_application()
import_module(settings.ROOT_URLCONF)  # load the views now, not during the first request
# What is loaded by now stays for good. Searching it for garbage would cost a large page 100 ms.
gc.freeze()
