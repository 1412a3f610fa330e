"""A certified lender's assets, frozen in 2801-0 until they are delivered or given back."""

from datetime import datetime

from django.db import transaction
from django.db.models import F, QuerySet, Sum

from clearing.custody.domain import ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models import AssetLock, Holding, LockPurpose
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain.splits import take_in_turn
from clearing.lending.models import (
    Lent,
    Loan,
    LoanDeal,
    LoanOffer,
    LoanParty,
    Modality,
    OfferStatus,
)
from clearing.lending.rules import offers as rules
from clearing.positions.domain import cover
from clearing.positions.models import Position, PositionKind
from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused


def _is_in_cover(party: LoanParty) -> bool:
    """An intermediation account's assets do not move: they cover its loans until delivery."""
    return party.carteira == Carteira.LENDING_COVER


def _lock_of(party: LoanParty) -> QuerySet[AssetLock]:
    return AssetLock.objects.filter(purpose=LockPurpose.LOAN_OFFER, owner=party.pk)


def accept(now: datetime, party: LoanParty, asset: Instrument, quantity: int) -> None:
    if party.accepted:
        return
    if party.certified and _is_in_cover(party):
        _check_cover_suffices(party, asset, quantity)
    elif party.certified:
        source = Place(party.deposit_account, party.carteira)
        ledger.check_deposit_account(party.deposit_account)
        if ledger.free_in(source.account.pk, asset.pk, source.carteira) < quantity:
            raise _short(party, asset, quantity)
        with ledger.minding_collateral(now, source):
            ledger.move(now, asset, quantity, source, _frozen(party))
        AssetLock.objects.create(
            purpose=LockPurpose.LOAN_OFFER,
            owner=party.pk,
            account=party.deposit_account,
            asset=asset,
            carteira=Carteira.LENDING_OFFER,
            quantity=quantity,
        )
    party.accepted = True
    party.save(update_fields=["accepted"])


def check_on_entry(lent: Lent, party: LoanParty, quantity: int) -> None:
    """A bond's lender needs its balance before anyone is asked, where its broker may see that."""
    if lent.modality != Modality.GOVERNMENT_BOND or party.accepted or not party.certified:
        return
    account = party.deposit_account
    if (
        not account.is_stand_in
        and ledger.free_in(account.pk, lent.asset_id, party.carteira) < quantity
    ):
        raise _short(party, lent.asset, quantity)


def freeze_again(now: datetime, party: LoanParty, asset: Instrument, quantity: int) -> None:
    """Freezes the assets again after `give_back`. If that is refused, nothing stays frozen."""
    if party.accepted and not _is_in_cover(party):
        party.accepted = False
        with transaction.atomic():
            accept(now, party, asset, quantity)


def _check_cover_suffices(party: LoanParty, asset: Instrument, quantity: int) -> None:
    held = Holding.objects.filter(
        account=party.account, asset=asset, carteira=Carteira.LENDING_COVER
    ).aggregate(total=Sum("quantity", default=0))["total"]
    offered = LoanOffer.objects.filter(
        party__account=party.account, party__certified=True, asset=asset, status=OfferStatus.OPEN
    ).aggregate(total=Sum("open_quantity", default=0))["total"]
    if held - offered < quantity:
        raise _short(party, asset, quantity)


def _short(party: LoanParty, asset: Instrument, quantity: int) -> Refused:
    detail = (
        _("The offer's account has less than %(quantity)d %(asset)s free in purpose 21.")
        if asset.is_bond
        else _("The lender has less than %(quantity)d %(asset)s free in %(carteira)s.")
    )
    return Refused(
        rules.LND_13,
        detail % {"quantity": quantity, "asset": asset, "carteira": party.carteira},
        field="quantity",
    )


def _frozen(party: LoanParty) -> Place:
    return Place(party.deposit_account, Carteira.LENDING_OFFER)


def unfreeze(party: LoanParty, quantity: int) -> None:
    _lock_of(party).update(quantity=F("quantity") - quantity)
    _lock_of(party).filter(quantity=0).delete()


def give_back(now: datetime, party: LoanParty, asset: Instrument, quantity: int) -> None:
    if quantity and party.certified and party.accepted and not _is_in_cover(party):
        unfreeze(party, quantity)
        restore(now, party, asset, quantity)


def restore(now: datetime, party: LoanParty, asset: Instrument, quantity: int) -> None:
    """Moves unfrozen assets from 2801-0 back to the carteira that they came from."""
    home = Place(party.deposit_account, party.carteira)
    with ledger.minding_collateral(now, home):
        ledger.move(now, asset, quantity, _frozen(party), home)


def deliver(now: datetime, deal: LoanDeal, target: Place) -> None:
    party, source = deal.lender, _frozen(deal.lender)
    if _is_in_cover(party):
        source = Place(party.deposit_account, party.carteira)
        _uncover(deal)
        if ledger.free_in(source.account.pk, deal.asset_id, source.carteira) < deal.quantity:
            raise _short(party, deal.asset, deal.quantity)
    else:
        unfreeze(party, deal.quantity)
    ledger.move(now, deal.asset, deal.quantity, source, target)


def _uncover(deal: LoanDeal) -> None:
    """The lender's own borrowings on the same terms lose their cover first, largest first."""
    covered = Position.objects.filter(
        account=deal.lender.account,
        instrument=deal.asset,
        kind=PositionKind.LOAN,
        covered_quantity__gt=0,
    )
    alike = set(
        Loan.objects.filter(
            pk__in=covered.values("contract"),
            grace_date=deal.grace_date,
            start_date=deal.date,
            maturity=deal.maturity,
            rate=deal.rate,
        ).values_list("pk", flat=True)
    )
    ranked = sorted(
        covered,
        key=lambda each: (each.contract not in alike, -each.covered_quantity, each.contract),
    )
    cover.unlock(
        dict(take_in_turn(deal.quantity, ((each.pk, each.covered_quantity) for each in ranked)))
    )
