"""The product's own settings, on a throw-away data folder with its own embedded servers."""

import atexit
import os
import shutil
import tempfile

os.environ["MARKETOPS_DATA"] = tempfile.mkdtemp(prefix="marketops-tests-")
atexit.register(shutil.rmtree, os.environ["MARKETOPS_DATA"], ignore_errors=True)
for name in ("DATABASE_URL", "REDIS_URL"):
    os.environ.pop(name, None)

from marketops.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


# Otherwise every test client would list all static files as it starts.
WHITENOISE_AUTOREFRESH = True
