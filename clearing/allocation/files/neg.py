"""An outside venue's trades, captured from a B3 NEG file."""

from django.utils.translation import gettext_lazy as _

from clearing.allocation.files import neg_layout as layout
from clearing.allocation.files import staged
from marketops.imports.formats import Format, Intake


def load(intake: Intake) -> None:
    staged.load(intake, ((*record, None, None) for record in layout.records(intake.lines)))


Format("neg", _("B3 NEG trades"), lambda head: layout.is_header(head[0]), load)
