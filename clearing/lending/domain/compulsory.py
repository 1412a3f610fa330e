"""The loans that the house takes in the name of an investor that fails to deliver."""

from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet

from clearing.custody.domain.ledger import Place
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import (
    contracts,
    deals,
    eligibility,
    lots,
    offer_book,
    offer_locks,
    parties,
)
from clearing.lending.models import (
    DealStatus,
    Loan,
    LoanOffer,
    LoanParty,
    LoanSide,
    Modality,
    Tariff,
)
from clearing.positions.models import ChangeCause
from clearing.registry.models import Account, Instrument
from marketops.access.actors import SYSTEM
from marketops.access.models import Role
from marketops.problems import Refused
from marketops.records import audit
from marketops.timekeeping import calendars, clock

ETF_DAYS_LEAST = 3


def usable_offers(asset: Instrument, today: date) -> QuerySet[LoanOffer]:
    offers = offer_book.resting().filter(
        asset=asset,
        side=LoanSide.LEND,
        party__certified=True,
        counterparty=None,
        trades_from__lte=today,
    )
    if asset.is_bond:
        offers = offers.filter(maturity__gt=today)
    elif asset.fixed_income:
        offers = offers.filter(
            callable=True,
            grace_date__lte=today,
            maturity__gte=calendars.exchange().shift(today, ETF_DAYS_LEAST),
        )
    else:
        offers = offers.filter(modality=Modality.ELECTRONIC_D0)
    return offers.order_by(*offer_book.LEND_PRIORITY)


def borrow(now: datetime, account: Account, asset: Instrument, quantity: int, into: Place) -> int:
    """Borrows into that place and returns the quantity found. Limits and tunnels do not apply."""
    today, wanted = clock.business_date(now), quantity
    for offer in usable_offers(asset, today).exclude(party__account=account):
        try:
            with transaction.atomic():
                eligibility.check_account(offer.party.account, asset, LoanSide.LEND)
                wanted -= _take(now, offer, account, min(wanted, offer.open_quantity), into)
        except Refused:
            continue
        if not wanted:
            break
    return quantity - wanted


def _take(now: datetime, offer: LoanOffer, account: Account, quantity: int, into: Place) -> int:
    borrower = LoanParty.objects.create(
        side=LoanSide.BORROW,
        executor=account.participant,
        named_account=account,
        account=account,
        deposit_account=into.account,
        carteira=Carteira.FREE,
        gives_up=False,
        certified=False,
    )
    deal = deals.draft(clock.business_date(now), offer, borrower, quantity)
    deal.compulsory, deal.status, deal.numbered, deal.delivered = (
        True,
        DealStatus.EFFECTIVE,
        True,
        True,
    )
    deals.book(deal, now)
    loan = contracts.draft(deal, parties.end_of(deal.lender), parties.end_of(borrower), quantity)
    if not offer.asset.is_bond:
        loan.tariff = Tariff.COMPULSORY_ETF if offer.asset.fixed_income else Tariff.COMPULSORY
    loan.renews_automatically &= may_renew(loan)
    loan.save()
    contracts.change_legs(now, ChangeCause.TRADE, {loan.pk: quantity})
    offer_locks.deliver(now, deal, into)
    lots.lend(loan)
    contracts.publish(now, "compulsory", [loan.pk])
    audit.record(actor=SYSTEM, now=now, action="loan.compulsory", subject=loan)
    return quantity


def may_renew(loan: Loan) -> bool:
    return not loan.deal.compulsory or loan.borrower_executor.has_role(Role.PNP)
