from clearing.notices.domain import steps
from clearing.notices.models import PublicNotice
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import deadline

deadline(
    "notices",
    _("A notice or an offering takes its next step"),
    compiled_queries.least(PublicNotice.objects.all, "due_at"),
    strict=True,
)(steps.advance)
