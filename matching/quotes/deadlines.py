from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import CLEARING, deadline
from matching.quotes import queries
from matching.quotes.domain import closing

deadline(
    "quotes.close",
    _("A request for quote closes"),
    compiled_queries.least(queries.open_requests, "ends_at"),
    prepares=CLEARING,
)(closing.close_due)
