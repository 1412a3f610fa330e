from collections.abc import Iterable
from datetime import date
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db import models
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Sum, When
from django.db.models.expressions import RawSQL
from django.db.models.functions import Round

from clearing.lending.domain import accruals, contracts, modalities, offer_book
from clearing.lending.models import (
    DealStatus,
    EtfLot,
    IncomeStatement,
    Intermediation,
    LegPick,
    LendableAsset,
    LendingAccess,
    LendingBan,
    LendingFee,
    LendingRevenue,
    LendingTerms,
    Loan,
    LoanCancellation,
    LoanChange,
    LoanCommission,
    LoanDeal,
    LoanDirection,
    LoanOffer,
    LoanPayment,
    LoanRenewal,
    LoanReturn,
    LoanSide,
    LoanStatus,
    Modality,
    OfferStatus,
    Origin,
    PaymentCause,
    PublishedBalance,
    Repo,
    RepoOffer,
    RepoRenewal,
    RepoReturn,
    StatementChoice,
)
from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.access.models import Connection, Participant, Role
from marketops.access.scopes import own, own_or_cleared, public, scope, visible
from marketops.approvals.models import Step
from marketops.db import sql
from marketops.db.columns import AMOUNT, ZERO
from marketops.db.figures import WorkedOut
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock

ELECTRONIC = [name for name, profile in modalities.PROFILES.items() if profile.is_electronic]


def _of_party(path: str, participant: Participant) -> Q:
    carried = own_or_cleared(f"{path}__executor", f"{path}__account__participant")(participant)
    return carried | Q(**{f"{path}__deposit_account__participant": participant})


def _deals(participant: Participant) -> Q:
    return _of_party("lender", participant) | _of_party("borrower", participant)


def _offers(participant: Participant) -> Q:
    addressed = Q(counterparty=participant, party__accepted=True)
    taken = Q(pk__in=LoanDeal.objects.filter(_deals(participant)).values("offer"))
    return (
        _of_party("party", participant)
        | Q(counterparty=None, status=OfferStatus.OPEN)
        | addressed
        | taken
    )


def _watched(connection: Connection) -> QuerySet[Any]:
    return LendingAccess.objects.filter(connection=connection, may_view=True).values("account")


def _offers_of_connection(connection: Connection) -> Q:
    """An investor that may see any of its accounts' offers sees the book too."""
    watched = _watched(connection)
    takers = Q(lender__named_account__in=watched) | Q(borrower__named_account__in=watched)
    taken = Q(pk__in=LoanDeal.objects.filter(takers).values("offer"))
    book = Q(Exists(watched), counterparty=None, status=OfferStatus.OPEN)
    return Q(modality__in=ELECTRONIC) & (Q(party__named_account__in=watched) | book | taken)


def _loans(participant: Participant, path: str = "") -> Q:
    roles = [f"{path}{side.role}" for side in LoanSide]
    carried = own_or_cleared(
        *(f"{role}_{name}" for role in roles for name in ("executor", "account__participant"))
    )
    return carried(participant) | Q(
        *((f"{role}_deposit_account__participant", participant) for role in roles), _connector=Q.OR
    )


def _of_loan(participant: Participant) -> Q:
    return _loans(participant, "loan__")


def _payments(participant: Participant) -> Q:
    """One made at a transfer would tell the other parties that there is a commission."""
    charged = (
        Q(**{f"{side.role}_account__participant": participant})
        & ~Q(**{f"{side.role}_commission": 0})
        for side in LoanSide
    )
    shared = _of_loan(participant) & ~Q(cause=PaymentCause.TRANSFER)
    return Q(shared, *charged, _connector=Q.OR)


def _changes(participant: Participant) -> Q:
    """The other side sees new terms, but not where its counterparty keeps its assets."""
    asked = Q(approval__in=Step.objects.filter(participant=participant).values("approval"))
    return Q(approval__participant=participant) | asked


scope(LoanOffer, _offers, confined=_offers_of_connection)
scope(RepoOffer, _offers)
scope(
    LoanDeal,
    lambda participant: (
        _deals(participant) | Q(pk__in=Loan.objects.filter(_loans(participant)).values("deal"))
    ),
)
scope(Loan, _loans)
scope(Repo, _loans)
for model in (LoanRenewal, LoanReturn, RepoRenewal, RepoReturn):
    scope(model, _of_loan)
scope(LoanPayment, _payments)
scope(LoanCommission, own("account__participant"))
scope(LendingRevenue, own())
scope(LendableAsset, own())
scope(LoanChange, _changes)
scope(
    LoanCancellation,
    lambda participant: Q(deal__in=Loan.objects.filter(_loans(participant)).values("deal")),
)
scope(
    LoanDirection,
    lambda participant: (
        Q(allocation__participant=participant)
        | Q(allocation__deposit_account__participant=participant)
    ),
)
scope(Intermediation, own_or_cleared("account__participant"))
scope(LegPick, own("intermediation__account__participant"))
scope(EtfLot, own("account__participant"))
scope(LendingAccess, own("account__participant"))
scope(LendingBan, own_or_cleared())
scope(StatementChoice, own())
scope(IncomeStatement, own())
scope(LendingTerms, public)
scope(PublishedBalance, public)
scope(LendingFee, public)


def has_offers(account: Account) -> bool:
    return offer_book.resting().filter(party__account=account).exists()


def has_bond_business(account: Account) -> bool:
    """Whether bonds may yet be delivered to that deposit account, or from it."""
    sides = Q(lender_deposit_account=account) | Q(borrower_deposit_account=account)
    offers = offer_book.resting().filter(party__deposit_account=account)
    return any(
        rows.filter(asset__bond_type__isnull=False).exists()
        for rows in (Loan.objects.filter(sides, status=LoanStatus.OPEN), offers)
    )


def as_seen_by(offers: QuerySet[LoanOffer], actor: Actor) -> QuerySet[LoanOffer]:
    """Others see an offer's terms, never its accounts. So they cannot filter by those either."""
    if actor.confined_to:
        is_own = Q(party__named_account__in=_watched(actor.confined_to))
    else:
        is_own = _of_party("party", actor.participant) if actor.participant else Q(pk__isnull=False)
    of_offer = Q(deal__offer=OuterRef("pk")) | Q(deal__matched_offer=OuterRef("pk"))
    loans = visible(Loan, actor).filter(of_offer, origin=Origin.DEAL).order_by("pk")
    deals = (
        visible(LoanDeal, actor)
        .filter(Q(offer=OuterRef("pk")) | Q(matched_offer=OuterRef("pk")))
        .order_by("pk")
    )
    return offers.annotate(
        shown_participant=Case(When(is_own | Q(anonymous=False), then="party__executor__code")),
        shown_account=Case(When(is_own, then="party__named_account__code")),
        shown_deposit_account=Case(When(is_own, then="party__deposit_account__code")),
        shown_carteira=Case(When(is_own, then="party__carteira")),
        loan_ids=ArraySubquery(loans.values("pk")),
        deal_ids=ArraySubquery(deals.values("pk")),
    )


def repo_offers_for(offers: QuerySet[LoanOffer], actor: Actor) -> QuerySet[LoanOffer]:
    volume = """
        SELECT trunc(lending_loanoffer.quantity * average, 2) FROM registry_price
        WHERE instrument_id = lending_loanoffer.asset_id AND date < %s ORDER BY date DESC LIMIT 1
    """
    today = clock.business_date(clock.now())
    return as_seen_by(offers, actor).annotate(
        volume=RawSQL(volume, [today], models.DecimalField(**AMOUNT))
    )


def with_free_quantity(loans: QuerySet[Loan], actor: Actor) -> QuerySet[Loan]:
    """`renewable` is whether the actor could ask to renew it today."""
    free = RawSQL(
        f"SELECT {contracts.FREE} FROM (SELECT lending_loan.id) loan", [], models.BigIntegerField()
    )
    today = clock.business_date(clock.now())
    is_executor = (
        Q(lender_executor=actor.participant) | Q(borrower_executor=actor.participant)
        if actor.participant
        else Q()
    )
    is_outer = Q(intermediation=None) | Q(lender_account=F("intermediation__account"))
    is_barred = Q(deal__compulsory=True) & ~Q(borrower_executor__roles__contains=[Role.PNP])
    in_window = ~is_barred & Q(
        status=LoanStatus.OPEN, grace_date__lte=today, renew_by__gte=today, free_quantity__gt=0
    )
    return loans.annotate(free_quantity=free).annotate(
        renewable=Case(When(in_window & is_executor & is_outer, then=True), default=False)
    )


def with_commissions(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    """For loans or payments. Another broker's is null, so it cannot be filtered by either."""

    def shown(role: str) -> Case | F:
        if actor.is_house:
            return F(f"{role}_commission")
        is_own = Q(**{f"{role}_account__participant": actor.participant})
        return Case(When(is_own, then=f"{role}_commission"))

    masked: QuerySet[Any] = rows.annotate(
        shown_lender_commission=shown("lender"), shown_borrower_commission=shown("borrower")
    )
    return masked


def _figures(owed: accruals.Accrual, actor: Actor, carriers: Iterable[int]) -> dict[str, Any]:
    """As the actor may see them. `carriers` are the lender's participant and the borrower's."""
    names = (*owed.charges._fields, "fees", "borrower_pays", "lender_receives")
    figures = {name: getattr(owed.charges, name) for name in names}
    return {**figures, "estimated_from": owed.unknown_from} | {
        f"{side.role}_commission": owed.commissions[side] if actor.acts_for(carrier) else None
        for side, carrier in zip(LoanSide, carriers, strict=True)
    }


def accrual_of(loan: Loan, quantity: int, day: date, actor: Actor) -> dict[str, Any]:
    owed = accruals.of_loan(loan.pk, quantity, day)
    return _figures(owed, actor, (loan.holder(side).pk for side in LoanSide))


def with_accrual(loans: QuerySet[Loan], actor: Actor) -> QuerySet[Loan]:
    """`accrual` is what an open loan's quantity would pay today, and None for any other loan."""
    today, calculator = clock.business_date(clock.now()), accruals.Accruals()

    def work_out(given: list[Any]) -> dict[str, Any]:
        terms, quantity, maturity, *carriers = given
        owed = calculator.of(terms, quantity, min(today, date.fromisoformat(maturity)))
        return _figures(owed, actor, carriers)

    carriers = ", ".join(
        f"(SELECT participant_id FROM registry_account WHERE id = loan.{side.role}_account_id)"
        for side in LoanSide
    )
    given = f"""
        SELECT jsonb_build_array({accruals.TERMS}, quantity, maturity, {carriers})
        FROM (SELECT lending_loan.*) loan WHERE status = 'open'
    """
    return loans.annotate(accrual=RawSQL(given, [], WorkedOut(work_out)))


def loans_for(loans: QuerySet[Loan], actor: Actor) -> QuerySet[Loan]:
    return with_commissions(with_accrual(with_free_quantity(loans, actor), actor), actor)


def book_of(offers: QuerySet[LoanOffer], asset: Instrument, side: LoanSide) -> QuerySet[LoanOffer]:
    """In each modality, in the order in which they would trade."""
    priority = offer_book.LEND_PRIORITY if side == LoanSide.LEND else offer_book.BORROW_PRIORITY
    resting = offers.filter(asset=asset, side=side, status=OfferStatus.OPEN)
    return resting.exclude(modality=Modality.REPO).order_by("modality", *priority)


def ladder(loans: QuerySet[Loan], actor: Actor) -> list[dict[str, Any]]:
    """Open loans by maturity, in reais: what the actor's accounts have lent and borrowed."""
    volume = F("quantity") * F("reference_price")

    def total(side: LoanSide) -> Round:
        mine = (
            own_or_cleared(f"{side.role}_account__participant")(actor.participant)
            if actor.participant
            else None
        )
        return Round(
            Sum(volume, filter=mine, default=ZERO, output_field=models.DecimalField(**AMOUNT)), 2
        )

    rungs = (
        loans.filter(status=LoanStatus.OPEN)
        .values("maturity")
        .annotate(
            count=Count("pk"),
            repos=Count("pk", filter=Q(modality=Modality.REPO)),
            automatic=Count("pk", filter=Q(renews_automatically=True)),
            lent=total(LoanSide.LEND),
            borrowed=total(LoanSide.BORROW),
        )
    )
    return [dict(rung) for rung in rungs.order_by("maturity")]


def chain_of(loan: Loan, actor: Actor) -> list[Loan]:
    """The loans that it came from, itself, and those that came from it."""
    statement = """
        WITH RECURSIVE earlier AS (
            SELECT id, renewed_from_id FROM lending_loan WHERE id = %(loan)s
            UNION SELECT loan.id, loan.renewed_from_id
            FROM lending_loan loan JOIN earlier ON loan.id = earlier.renewed_from_id
        ), later AS (
            SELECT %(loan)s::bigint AS id
            UNION SELECT loan.id FROM lending_loan loan JOIN later ON renewed_from_id = later.id
        )
        SELECT id FROM earlier UNION SELECT id FROM later
    """
    return list(
        visible(Loan, actor).filter(pk__in=sql.column(statement, {"loan": loan.pk})).order_by("pk")
    )


Business(
    _("loan offers"),
    lambda: LoanOffer.objects.filter(status__in=[OfferStatus.PENDING, OfferStatus.OPEN]),
    "asset",
    "open_quantity",
    participants=["party__executor"],
)
Business(
    _("loan deals"),
    lambda: LoanDeal.objects.filter(status=DealStatus.PENDING),
    "asset",
    participants=["lender__executor", "borrower__executor"],
)
