"""Resting offers to lend or to borrow."""

from collections.abc import Sequence

from clearing.corporate import rules
from clearing.corporate.domain.run import Run
from clearing.corporate.models import Subject
from clearing.lending.domain import offer_book, offer_locks
from clearing.lending.models import LoanOffer, OfferStatus
from marketops.problems import Problem


def lift(run: Run) -> list[LoanOffer]:
    """Cancels offers whose asset changes. The others' shares return to their carteira meanwhile."""
    terms, lifted = run.terms, []
    stays = terms.detaches or (terms.sole and terms.sole.asset == run.asset)
    for offer in (
        offer_book.resting().filter(asset=run.asset).select_related("party").order_by("pk")
    ):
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
            offer_locks.give_back(run.now, offer.party, run.asset, before)
            offer.open_quantity = after
            lifted.append(offer)
        else:
            offer_book.close_unasked(offer, OfferStatus.CANCELLED, run.now, rules.LND_85)
    return lifted


def put_back(run: Run, offers: Sequence[LoanOffer]) -> None:
    for offer in offers:
        try:
            offer_locks.freeze_again(run.now, offer.party, run.asset, offer.open_quantity)
        except Problem as problem:
            # One lender's offer must not hold back everyone's event.
            offer_book.close_unasked(
                offer, OfferStatus.CANCELLED, run.now, rules.LND_85, problem.detail
            )
        else:
            offer_book.set_status(offer, OfferStatus.OPEN, run.now, "adjusted")


def cancel_all(run: Run) -> None:
    for offer in offer_book.resting().filter(asset=run.asset).order_by("pk"):
        run.note(
            Subject.LOAN_OFFER,
            offer.party.account_id,
            run.asset.pk,
            offer.open_quantity,
            0,
            record=offer.pk,
        )
        offer_book.close_unasked(offer, OfferStatus.CANCELLED, run.now, rules.LND_85)
