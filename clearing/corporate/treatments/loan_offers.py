"""Resting offers to lend or to borrow."""

from collections.abc import Sequence

from clearing.corporate import rules
from clearing.corporate.models import Subject
from clearing.corporate.run import Run
from clearing.lending import backing, offering
from clearing.lending.models import LoanOffer, OfferStatus
from marketops.problems import Problem


def lift(run: Run) -> list[LoanOffer]:
    """Cancel those whose asset changes. The others' shares go home for the event."""
    terms, lifted = run.terms, []
    stays = terms.detaches or (terms.sole and terms.sole.asset == run.asset)
    for offer in offering.resting().filter(asset=run.asset).select_related("party").order_by("pk"):
        before = offer.open_quantity
        after = min(before, int(before * terms.outputs[0].factor)) if stays else 0
        if after != before:
            run.note(
                Subject.LOAN_OFFER,
                offer.party.account_id,
                run.asset.pk,
                before,
                after,
                record=offer.pk,
            )
        if after:
            backing.give_back(run.now, offer.party, run.asset, before)
            offer.open_quantity = after
            lifted.append(offer)
        else:
            offering.close_unasked(offer, OfferStatus.CANCELLED, run.now, rules.LND_85)
    return lifted


def put_back(run: Run, offers: Sequence[LoanOffer]) -> None:
    for offer in offers:
        try:
            backing.freeze_again(run.now, offer.party, run.asset, offer.open_quantity)
        except Problem as problem:
            # One lender's offer must not hold back everyone's event.
            offering.close_unasked(
                offer, OfferStatus.CANCELLED, run.now, rules.LND_85, problem.detail
            )
        else:
            offering.set_status(offer, OfferStatus.OPEN, run.now, "adjusted")


def cancel_all(run: Run) -> None:
    for offer in offering.resting().filter(asset=run.asset).order_by("pk"):
        run.note(
            Subject.LOAN_OFFER,
            offer.party.account_id,
            run.asset.pk,
            offer.open_quantity,
            0,
            record=offer.pk,
        )
        offering.close_unasked(offer, OfferStatus.CANCELLED, run.now, rules.LND_85)
