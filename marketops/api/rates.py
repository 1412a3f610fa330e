"""How many requests a caller may make in a second of wall time.

Each web process counts in its own memory, so that no request waits for a round trip.
"""

import threading
from collections import Counter
from collections.abc import Hashable
from time import monotonic

from django.conf import settings
from rest_framework.request import Request

from marketops.access.models import Connection
from marketops.i18n.messages import gettext as _
from marketops.problems import TooFrequent
from marketops.web import attempts


class Tally:
    """Counts each caller's requests in the current second, and then forgets them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._second = 0
        self._requests: Counter[Hashable] = Counter()

    def add(self, caller: Hashable) -> int:
        with self._lock:
            if (second := int(monotonic())) != self._second:
                self._second = second
                self._requests.clear()
            self._requests[caller] += 1
            return self._requests[caller]


_tally = Tally()


def admit(connection: Connection) -> None:
    """A request counts once, even if the web front has to run it again."""
    if (attempt := attempts.current.get()) and not attempt.is_first:
        return
    if _tally.add(connection.pk) > (most := settings.TOKEN_RATE_MAX):
        raise TooFrequent(_("A token may make %(most)d requests a second.") % {"most": most})


def admit_anonymous(request: Request) -> None:
    """Counted by address, apart from tokens, whose holders may share that address."""
    if _tally.add(request.META.get("REMOTE_ADDR")) > (most := settings.ANONYMOUS_RATE_MAX):
        detail = _("Without a valid token, an address may make %(most)d requests a second.")
        raise TooFrequent(detail % {"most": most})
