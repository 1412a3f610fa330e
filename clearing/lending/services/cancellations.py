"""Cancelling a loan on its first day, with every loan of its deal."""

from datetime import datetime

from django.db.models import Q
from rest_framework import serializers

from clearing.allocation.domain.cancellations import cancel_trades
from clearing.allocation.models import Allocation
from clearing.custody.domain import ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models import AssetLock, LockPurpose, Obligation, ObligationKind
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, deals, lots, offer_locks, repo_cash, repo_rules
from clearing.lending.models import (
    Loan,
    LoanCancellation,
    LoanDeal,
    LoanSide,
    LoanStatus,
    RequestStatus,
)
from clearing.lending.rules import contracts as rules
from clearing.positions.domain import cover
from clearing.positions.domain.request_items import CARRIERS
from clearing.positions.models import ChangeCause
from marketops.access.actors import Actor
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.dayend.steps import starts_at
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Refused
from marketops.records import feed


class LoanCancellationInput(Input):
    house_only = ("irregular",)

    loan = Reference(Loan)
    reason = Text(label=_("the operational error"))
    letter = Text(default="", label=_("signed letter's reference"))
    irregular = serializers.BooleanField(
        default=False, label=_("irregular"), help_text=_("The house cancels it unasked.")
    )


@operation(
    "loan_cancellation.request", _("Ask to cancel"), allowed=CARRIERS, input=LoanCancellationInput
)
@repo_rules.cited
def cancellation_request(
    *, actor: Actor, now: datetime, loan: Loan, reason: str, letter: str, irregular: bool
) -> LoanCancellation:
    """The other participants and custodians approve that day, and then the house."""
    deal = loan.deal
    if irregular and not actor.is_house:
        raise Forbidden(_("Only the house cancels a loan as irregular."), field="irregular")
    if not irregular and not letter:
        raise Refused(rules.LND_48, _("Give the reference of the signed request."), field="letter")
    if not any(
        actor.acts_for(each.pk)
        for side in LoanSide
        for each in (loan.holder(side), loan.end(side).executor)
    ):
        raise Refused(
            rules.LND_48,
            _("Only a loan's executor or carrying participant asks to cancel it."),
            field="loan",
        )
    due_at = cut_offs.check_limit(now, starts_at(deal.date), rules.LND_48)
    _check(deal)
    request = LoanCancellation.objects.create(
        deal=deal, reason=reason, letter=letter, irregular=irregular
    )
    involved = dict.fromkeys(
        each for loan in _loans(deal) for each in contracts.participants_of(loan)
    )
    others = [
        Party(each, "participant", due_at, Silence.REJECT)
        for each in involved
        if each != actor.participant
    ]
    stages = [] if irregular else [others, [Party(None, "house", due_at, Silence.REJECT)]]
    summary = _("Cancel contract %(id)d: %(reason)s") % {"id": loan.pk, "reason": reason}
    ANSWERS.start(request, actor=actor, now=now, summary=summary, stages=stages)
    return request


def _deals(deal: LoanDeal) -> list[LoanDeal]:
    """An intermediation's two trades stand or fall together."""
    outer = deal.outer_id or deal.pk
    return list(LoanDeal.objects.filter(Q(pk=outer) | Q(outer=outer)).order_by("pk"))


def _loans(deal: LoanDeal) -> list[Loan]:
    return list(Loan.objects.filter(deal__in=_deals(deal), status=LoanStatus.OPEN).order_by("pk"))


def _check(deal: LoanDeal) -> None:
    loans = _loans(deal)
    if not loans:
        raise Refused(rules.LND_48, _("This loan is no longer open."), field="loan")
    if any(loan.intermediation_id or not contracts.is_at_rest(loan) for loan in loans):
        raise Refused(
            rules.LND_48,
            _("This loan is in an intermediation, or has a request under way."),
            field="loan",
        )


def _undo(deal: LoanDeal, now: datetime) -> None:
    if deal.trade and not deal.delivered:
        if deal.numbered:
            raise Refused(
                rules.LND_48,
                _(
                    "This loan's delivery is under way. A D+0 loan can be cancelled once today "
                    "has settled."
                ),
            )
        backing_locks = list(
            Allocation.objects.filter(trade=deal.trade, live=True).values_list(
                "obligation", flat=True
            )
        )
        cancel_trades(now, [deal.trade.pk])
        AssetLock.objects.filter(purpose=LockPurpose.DELIVERY, owner__in=backing_locks).delete()
        if deal.lender.certified:
            offer_locks.restore(now, deal.lender, deal.asset, deal.quantity)
        return
    ledger.hold()
    _check(deal)
    loans = _loans(deal)
    for loan in loans:
        _send_back(loan, now)
        if loan.is_repo:
            repo_cash.refund_buyer(loan, now)
    contracts.end(now, ChangeCause.CANCELLATION, loans, LoanStatus.CANCELLED)
    lots.release({loan.pk: loan.quantity for loan in loans})
    contracts.publish(now, "cancelled", [loan.pk for loan in loans])


def _send_back(loan: Loan, now: datetime) -> None:
    """What covers the loan goes first, and the rest from the borrower's carteira."""
    accounts = (loan.lender_account, loan.borrower_account)
    if (
        loan.deal.trade
        and Obligation.objects.filter(
            kind=ObligationKind.FAIL,
            asset=loan.asset,
            account__in=accounts,
            settlement_date__gt=loan.deal.date,
        ).exists()
    ):
        raise Refused(
            rules.LND_48,
            _("A delivery of this asset failed today, so the loan cannot simply be handed back."),
        )
    position, home = (
        contracts.leg_of(loan, LoanSide.BORROW),
        Place(loan.lender_deposit_account, loan.lender_carteira),
    )
    rest = (
        Carteira.FREE
        if loan.borrower_carteira == Carteira.LENDING_COVER
        else loan.borrower_carteira
    )
    cover.unlock({position.pk: position.covered_quantity})
    for carteira, quantity in (
        (Carteira.LENDING_COVER, position.covered_quantity),
        (rest, position.uncovered),
    ):
        if ledger.free_in(loan.borrower_deposit_account_id, loan.asset_id, carteira) < quantity:
            raise Refused(
                repo_rules.cite(loan, rules.LND_48),
                _("The borrower no longer has the assets free."),
            )
        if quantity:
            with ledger.minding_collateral(now, home):
                ledger.move(
                    now, loan.asset, quantity, Place(loan.borrower_deposit_account, carteira), home
                )


def _decided(request: LoanCancellation, status: Status, now: datetime) -> None:
    readers = [each.pk for loan in _loans(request.deal) for each in contracts.participants_of(loan)]
    if status == Status.APPROVED:
        _check(request.deal)
        for deal in _deals(request.deal):
            _undo(deal, now)
            deals.mark_cancelled(deal, now, rules.LND_48, concat(request.reason))
    request.status = (
        RequestStatus.EFFECTIVE if status == Status.APPROVED else RequestStatus(status.value)
    )
    request.save(update_fields=["status"])
    feed.publish_to(
        now,
        f"loan_cancellation.{request.status}",
        readers,
        {"id": request.pk, "deal": request.deal_id},
    )


ANSWERS = Procedure(
    "loan_cancellation", LoanCancellation, _decided, rules.LND_48, cite=repo_rules.cite
)
