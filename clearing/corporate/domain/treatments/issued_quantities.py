"""An event scales its asset's issued quantity, and clears any that it leaves unknown."""

from math import floor

from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import ENDING, VOLUNTARY
from clearing.corporate.models import EventKind
from clearing.custody.domain import in_custody
from clearing.registry.domain.instruments import set_issued_quantity
from clearing.registry.models import Instrument
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext as _
from marketops.money import QUANTITY_MAX


def adjust(run: Run) -> None:
    """After the holdings have changed."""
    event, terms = run.event, run.terms
    if terms.is_cash or event.kind in ENDING:
        return
    # How many holders subscribe or convert, here and elsewhere, only the issuer knows.
    unknown = {output.asset.pk for output in terms.results}
    if terms.is_subscription or event.kind in VOLUNTARY:
        unknown |= {event.subscribes_id or run.asset.pk, event.receipt_id or 0}
    if event.kind == EventKind.CONVERSION:
        unknown.add(run.asset.pk)
    stays = next((each.factor for each in terms.outputs if each.asset == run.asset), 0)
    reason = _("Corporate action %(id)d") % {"id": event.pk}
    for asset in Instrument.objects.filter(pk__in={run.asset.pk, *unknown}).order_by("pk"):
        quantity = 0
        if asset.issued_quantity and asset.pk not in unknown:
            quantity = floor(asset.issued_quantity * stays)
            # Where each holding is rounded, their sum may pass the exact figure.
            if event.rounds:
                quantity = max(quantity, in_custody.quantity_of(asset.pk))
        known = quantity if 0 < quantity <= QUANTITY_MAX else None
        set_issued_quantity(SYSTEM, run.now, asset, known, reason)
