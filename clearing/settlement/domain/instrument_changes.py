"""What custody and lending ask of a change to an instrument, and do about it."""

from datetime import datetime
from typing import Any

from clearing.custody.domain import in_custody, ledger
from clearing.custody.models import Holding
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import offer_book
from clearing.lending.models import LoanOffer
from clearing.registry.domain import delisting
from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict


def check_issued_quantity(instrument: Instrument, changed: set[str], **signal: Any) -> None:
    if "issued_quantity" in changed and instrument.issued_quantity:
        ledger.hold()
        if (held := in_custody.quantity_of(instrument.pk)) > instrument.issued_quantity:
            detail = _("%(held)d %(symbol)s are in custody, which is more than that.")
            raise Conflict(detail % {"held": held, "symbol": instrument}, field="issued_quantity")


def follow_delisting(
    instrument: Instrument, changed: set[str], now: datetime, **signal: Any
) -> None:
    if "delisted_on" not in changed or not instrument.delisted_on:
        return
    pledged = Holding.objects.filter(asset=instrument, carteira=Carteira.COLLATERAL, quantity__gt=0)
    if first := pledged.select_related("account").first():
        detail = _(
            "%(symbol)s is pledged as collateral, by %(account)s for one, and would be worth "
            "nothing as such. Have it replaced first."
        )
        raise Conflict(detail % {"symbol": instrument, "account": first.account})
    offers = LoanOffer.objects.filter(asset=instrument)
    offer_book.cancel_by_house(offers, now, delisting.notice(instrument))
