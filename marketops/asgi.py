"""What `serve` runs: `marketops.wsgi`, behind an ASGI front that does all the waiting."""

import resource
from contextlib import suppress

from marketops import wsgi  # First, since it sets Django up.

# isort: split
from django.conf import settings

from marketops.web.front import Front


def _allow_open_files(count: int) -> None:
    """The usual limit of 1,024 is too few for the sockets of long polls and slow senders."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = count if hard == resource.RLIM_INFINITY else min(count, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        # macOS has a ceiling of its own, below the hard limit.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


_allow_open_files(settings.WEB_CONNECTIONS_MAX + 1024)
application = Front(wsgi.application)
