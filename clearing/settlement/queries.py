from collections.abc import Callable
from datetime import date
from typing import Any

from django.db import models
from django.db.models import Case, F, Max, Q, QuerySet, Value, When

from clearing.custody.models import Obligation, ObligationKind
from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account, Currency, Link, LinkStatus, LinkType, Registration
from clearing.settlement.domain import netting
from clearing.settlement.models import (
    AdjustmentStatus,
    Bank,
    BankClient,
    BankDelay,
    BilateralNet,
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    BuyInStatus,
    CashAdjustment,
    CyclicOptOut,
    DayStatus,
    Defaulter,
    DefaultNotice,
    DeliveryFail,
    DollarConversion,
    DollarExtension,
    DollarPayment,
    FailCover,
    FailStatus,
    FeeCharge,
    Fine,
    FxClient,
    GrossStatus,
    GrossTrade,
    Instruction,
    LateAnswer,
    Level,
    Nature,
    NetBalance,
    Payment,
    Restriction,
    SettlementDay,
    SpecialAccount,
    SpecialPayment,
    Stop,
    TradingFee,
    Withholding,
)
from clearing.settlement.models.days import DIRECTED
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import carried, house_only, own, own_or_cleared, public, scope, visible
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock


def _balances(participant: Participant) -> Q:
    # A member's own total belongs to it alone, even if another member clears its trades.
    return own_or_cleared()(participant) & (~Q(level=Level.MEMBER) | Q(participant=participant))


def _of_instruction(participant: Participant, path: str) -> Q:
    return own_or_cleared(f"{path}__carrier")(participant) | Q(
        **{f"{path}__account__participant": participant}
    )


def _of_buy_in(participant: Participant, path: str = "") -> Q:
    return _of_instruction(participant, f"{path}debit") | _of_instruction(
        participant, f"{path}credit"
    )


def _of_gross_side(participant: Participant, side: str) -> Q:
    kept = Link.objects.filter(
        type__in=[LinkType.OPTIONAL_CUSTODIAN, LinkType.MANDATORY_CUSTODIAN],
        status=LinkStatus.ACTIVE,
        to_account__participant=participant,
    )
    return own_or_cleared(side)(participant) | Q(
        **{f"{side}_account__in": kept.values("from_account")}
    )


scope(SettlementDay, public)
scope(NetBalance, _balances)
scope(
    Instruction,
    # A custodian also sees, and so can refuse, what is directed to a number that it never opened.
    lambda participant: carried(
        participant, DIRECTED & Q(account__in=Account.with_unopened.filter(participant=participant))
    ),
)
scope(Payment, own())
for model in (DeliveryFail, Fine, FeeCharge, DollarConversion, DollarPayment):
    scope(model, own_or_cleared("account__participant"))
scope(FailCover, own_or_cleared("fail__account__participant"))
scope(DollarExtension, own_or_cleared("collateral_account__participant"))
scope(
    FxClient,
    lambda participant: Q(
        investor__in=Registration.objects.filter(participant=participant).values("investor")
    ),
)
for shared in (Bank, TradingFee, Defaulter, Stop):
    scope(shared, public)
for private in (BankClient, LateAnswer, CyclicOptOut, DefaultNotice):
    scope(private, own())
scope(
    CashAdjustment,
    lambda participant: (
        own_or_cleared("account__participant")(participant) & Q(status=AdjustmentStatus.EFFECTIVE)
    ),
)
scope(BankDelay, house_only)
scope(SpecialAccount, own_or_cleared())
scope(SpecialPayment, own_or_cleared("special_account__participant"))
scope(
    Restriction,
    lambda participant: (
        Q(restrictor=participant) | Q(participant=participant) | Q(account__participant=participant)
    ),
)
scope(
    Withholding,
    lambda participant: (
        _of_instruction(participant, "instruction") | Q(to_account__participant=participant)
    ),
)
scope(BuyIn, _of_buy_in)
for part in (BuyInOutcome, BuyInCancellation):
    scope(part, lambda participant: _of_buy_in(participant, "buy_in__"))
scope(BilateralNet, own_or_cleared("payer", "payee"))
scope(
    GrossTrade,
    lambda participant: _of_gross_side(participant, "payer") | _of_gross_side(participant, "payee"),
)


def unsettled() -> QuerySet[Obligation]:
    settled = SettlementDay.objects.filter(status=DayStatus.SETTLED).aggregate(last=Max("date"))[
        "last"
    ]
    return Obligation.objects.filter(settlement_date__gt=settled or date.min)


def has_unsettled(account: Account) -> bool:
    return unsettled().filter(Q(account=account) | Q(deposit_account=account)).exists()


Business(
    _("unsettled obligations"),
    lambda: unsettled().filter(
        ~Q(quantity=0)
        | Q(kind__in=[ObligationKind.PREMIUM, ObligationKind.CONTRACT, ObligationKind.FX_REAIS])
    ),
    "asset",
    participants=["carrier"],
)
Business(
    _("buy-ins"), lambda: BuyIn.objects.filter(status=BuyInStatus.OPEN), "asset", quantity=None
)
Business(
    _("gross trades"),
    lambda: GrossTrade.objects.exclude(status__in=[GrossStatus.SETTLED, GrossStatus.UNSETTLED]),
    "asset",
    quantity=None,
)


def netted(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    netting.bring_up_to_date()
    return rows


def cash_entries(obligations: QuerySet[Obligation], actor: Actor) -> QuerySet[Obligation]:
    settled = SettlementDay.objects.filter(status=DayStatus.SETTLED).values("date")
    status = Case(
        When(settlement_date__in=settled, then=Value("settled")), default=Value("pending")
    )
    return obligations.exclude(amount=0).annotate(status=status)


def _if_own(actor: Actor, is_own: Callable[[Participant], Q], code: str) -> Case | F:
    """The other side's account is left out."""
    return Case(When(is_own(actor.participant), then=code)) if actor.participant else F(code)


class NextStep(models.TextChoices):
    RETRY = "retry", _("Second attempt")
    DECLARATION = "declaration", _("Declaration")
    REVIEW = "review", _("House's review")
    PURCHASE = "purchase", _("Purchase or cancellation")
    NOTICE = "notice", _("Notice of the purchase")
    REVERSAL = "reversal", _("Reversal")
    COVER = "cover", _("House's cover, or a buy-in")


def _next(*steps: tuple[Q, NextStep, str]) -> dict[str, Case]:
    """The first step whose condition holds, and the column that has its day."""
    return {
        "next_step": Case(
            *(When(condition, then=Value(step.value)) for condition, step, _day in steps)
        ),
        "next_day": Case(*(When(condition, then=day) for condition, _step, day in steps)),
    }


def fails(rows: QuerySet[DeliveryFail], actor: Actor) -> QuerySet[DeliveryFail]:
    return rows.annotate(
        **_next(
            (Q(status=FailStatus.OPEN), NextStep.RETRY, "retried_on"),
            (Q(status=FailStatus.SOUGHT), NextStep.COVER, "date"),
            (
                Q(nature__in=[Nature.UNDECLARED, Nature.REFUSED], in_review=False),
                NextStep.DECLARATION,
                "decide_by",
            ),
            (Q(nature__in=[Nature.DECLARED, Nature.REFUSED]), NextStep.REVIEW, "decide_by"),
        )
    )


def buy_ins(rows: QuerySet[BuyIn], actor: Actor) -> QuerySet[BuyIn]:
    today, is_open = clock.business_date(clock.now()), Q(status=BuyInStatus.OPEN)
    return rows.annotate(
        **_next(
            (is_open & Q(buy_by__gte=today), NextStep.PURCHASE, "buy_by"),
            (is_open & Q(notify_by__gte=today), NextStep.NOTICE, "notify_by"),
            (is_open, NextStep.REVERSAL, "reverses_on"),
        ),
        debtor_account=_if_own(
            actor,
            lambda participant: _of_instruction(participant, "debit"),
            "debit__trading_account__code",
        ),
        creditor_account=_if_own(
            actor,
            lambda participant: _of_instruction(participant, "credit"),
            "credit__trading_account__code",
        ),
    )


def gross_trades(rows: QuerySet[GrossTrade], actor: Actor) -> QuerySet[GrossTrade]:
    return rows.annotate(
        shown_payer_account=_if_own(
            actor, lambda participant: _of_gross_side(participant, "payer"), "payer_account__code"
        ),
        shown_payee_account=_if_own(
            actor, lambda participant: _of_gross_side(participant, "payee"), "payee_account__code"
        ),
    )


def bank_balances(actor: Actor, day: date, currency: str = Currency.BRL) -> list[dict[str, Any]]:
    """What each bank's members pay, and apart from that what they receive."""
    netting.bring_up_to_date()
    ordered = dict(
        Payment.objects.filter(settlement_date=day, currency=currency).values_list(
            "participant", "bank__code"
        )
    )
    named = dict(BankClient.objects.values_list("participant", "bank__code"))
    banks: dict[str | None, dict[str, Any]] = {}
    members = visible(NetBalance, actor).filter(level=Level.MEMBER, currency=currency)
    for balance in members.filter(settlement_date=day).order_by("pk"):
        code = ordered.get(balance.participant_id, named.get(balance.participant_id))
        totals = banks.setdefault(
            code,
            {"bank": code, "status": balance.status, "members": 0, "pays": ZERO, "receives": ZERO},
        )
        totals["currency"] = currency
        totals["members"] += 1
        totals["pays" if balance.amount < 0 else "receives"] += abs(balance.amount)
    return list(banks.values())
