"""What a broker's accounts could offer to lend."""

from collections import Counter

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Sum, TextField, Value
from django.db.models.functions import Cast, Coalesce, Concat, Greatest

from clearing.custody.domain import ledger
from clearing.lending.domain import eligibility
from clearing.lending.models import (
    LendableAsset,
    LendingBan,
    LendingTerms,
    Loan,
    LoanOffer,
    LoanSide,
    LoanStatus,
    OfferStatus,
)
from clearing.positions.domain import due_deliveries
from clearing.registry.models import Account, AccountStatus, AccountType, Market
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.db.figures import looked_up
from marketops.timekeeping import clock


def with_quantities(rows: QuerySet[LendableAsset], actor: Actor) -> QuerySet[LendableAsset]:
    """Leaves out the assets and the accounts whose offer would be refused."""
    ledger.refresh()
    due: Counter[str] = Counter()
    for (account, asset, _carteira), quantity in due_deliveries.of(
        visible(Account, actor), clock.now()
    ).items():
        due[f"{account} {asset}"] += quantity
    key = Concat("account", Value(" "), "asset", output_field=TextField())
    offers = LoanOffer.objects.filter(
        party__deposit_account=OuterRef("account"),
        side=LoanSide.LEND,
        status__in=[OfferStatus.PENDING, OfferStatus.OPEN],
    )
    # The assets of a certified offer have left the free carteiras once it is accepted.
    unfrozen = offers.exclude(party__certified=True, party__accepted=True).filter(
        party__carteira__in=due_deliveries.CARTEIRAS
    )
    lent = Loan.objects.filter(lender_deposit_account=OuterRef("account"), status=LoanStatus.OPEN)
    return _eligible(rows).annotate(
        to_deliver=looked_up(key, due, models.BigIntegerField()),
        offered=_total(offers, "open_quantity"),
        lent=_total(lent, "quantity"),
        available=Greatest(F("free") - F("to_deliver") - _total(unfrozen, "open_quantity"), 0),
    )


def _total(rows: QuerySet[LoanOffer] | QuerySet[Loan], column: str) -> Coalesce:
    summed = rows.filter(asset=OuterRef("asset")).values("asset").annotate(total=Sum(column))
    return Coalesce(Cast(Subquery(summed.values("total")), models.BigIntegerField()), 0)


def _eligible(rows: QuerySet[LendableAsset]) -> QuerySet[LendableAsset]:
    """`eligibility.check_asset` and `check_account`, for a set."""
    bans = LendingBan.objects.filter(
        Q(account=None) | Q(account=OuterRef("account")),
        participant=OuterRef("participant"),
        lifted_at=None,
    )
    return (
        rows.filter(
            ~Exists(bans),
            ~Exists(LendingTerms.objects.filter(asset=OuterRef("asset"), eligible=False)),
            asset__kind__in=eligibility.LENDABLE_KINDS,
            asset__tokenised=False,
            account__type=AccountType.NORMAL,
            account__status=AccountStatus.ACTIVE,
        )
        .exclude(account__barred_markets__contains=[Market.LENDING])
        .exclude(account__barred_assets__contains=[F("asset__symbol")])
    )
