import os

from django.core.wsgi import get_wsgi_application

from marketops.runtime.collector import collect_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketops.settings")
collect_seldom()
application = get_wsgi_application()
