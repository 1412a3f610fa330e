import os

import django

from marketops.runtime.collector import collect_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketops.settings")
collect_seldom()
django.setup(set_prefix=False)

from marketops.web.handler import Handler  # noqa: E402 - it needs the models

application = Handler()
