"""A CMN 2.687 non-resident's payment in dollars, and what follows if it does not come."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db.models import Max, QuerySet, Sum

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import ObligationKind
from clearing.positions.domain import risk
from clearing.registry.models import Account, Currency
from clearing.settlement.domain import banks, timetable
from clearing.settlement.models import BankDelay, DollarConversion, DollarPayment, DollarStatus
from clearing.settlement.rules.dollars import STL_39
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.catch_up import CatchUp

if TYPE_CHECKING:
    from clearing.settlement.domain.postponements import Postponement

# In these statuses the house awaits the non-resident's dollars; in the next, the member's reais.
AWAITED = (DollarStatus.DUE, DollarStatus.EXTENDED)
BILLED = (DollarStatus.BILLED, DollarStatus.DEFAULTED)
OWING = (*AWAITED, *BILLED)
BILL_MESSAGE = "LDL0013"


def _payments() -> QuerySet[DollarPayment]:
    return DollarPayment.objects.select_related("account__participant").order_by("pk")


def with_a_limit() -> QuerySet[DollarPayment]:
    return DollarPayment.objects.filter(status__in=[*AWAITED, DollarStatus.BILLED], amount__lt=0)


def order(fresh: QuerySet[DollarConversion], now: datetime) -> None:
    """Orders, or orders again, the payments that these conversions belong to."""
    for day in fresh.values_list("settlement_date", flat=True).distinct().order_by():
        accounts = fresh.filter(settlement_date=day).values("account")
        totals = (
            DollarConversion.objects.filter(settlement_date=day, account__in=accounts)
            .values_list("account")
            .annotate(Sum("dollars"), Sum("reais"), Max("rate"))
            .order_by("account")
        )
        pay_by, paid_at = timetable.dollars_by(day), timetable.at(day, timetable.EXCHANGE)
        DollarPayment.objects.bulk_create(
            (
                DollarPayment(
                    settlement_date=day,
                    account_id=account,
                    amount=dollars,
                    # Days with different rates can net to sums with opposite signs.
                    reais=reais if reais * dollars > 0 else round(dollars * rate, 2),
                    due_at=pay_by if dollars < 0 else paid_at,
                )
                for account, dollars, reais, rate in totals
            ),
            update_conflicts=True,
            update_fields=["amount", "reais", "due_at"],
            unique_fields=["settlement_date", "account"],
        )
        _publish(now, "ordered", _payments().filter(settlement_date=day, account__in=accounts))
    expect_again(now)


def receive(payment: DollarPayment, dollars: Decimal, now: datetime) -> None:
    payment.paid += dollars
    if payment.unpaid:
        payment.save(update_fields=["paid"])
        _publish(now, "partly_paid", [payment])
    else:
        finish(payment, DollarStatus.PAID, now)


def finish(payment: DollarPayment, status: DollarStatus, now: datetime) -> None:
    payment.paid_at, payment.collateral_account, payment.blocked = now, None, ZERO
    _become(payment, status, now)


def pay_credits(day: date, now: datetime, **signal: Any) -> None:
    for payment in _payments().filter(settlement_date=day, status=DollarStatus.DUE, amount__gte=0):
        finish(payment, DollarStatus.PAID, now)


def pass_limits(now: datetime) -> None:
    ledger.hold()
    for payment in _payments().filter(pk__in=with_a_limit(), due_at__lt=now):
        if payment.status == DollarStatus.DUE:
            _move_to_reais(payment, now)
        elif payment.status == DollarStatus.EXTENDED:
            payment.due_at = max(timetable.at(payment.settlement_date, timetable.CLOSE), now)
            _become(payment, DollarStatus.BILLED, now, message=BILL_MESSAGE)
        else:
            _become(payment, DollarStatus.DEFAULTED, now)


def stop_waiting(day: date, now: datetime) -> None:
    """The balances are about to close, even if the timetable has changed since the order."""
    for payment in _payments().filter(settlement_date=day, status=DollarStatus.DUE, amount__lt=0):
        _move_to_reais(payment, now)


def _move_to_reais(payment: DollarPayment, now: datetime) -> None:
    _enter_unpaid(payment, sign=1)
    _become(payment, DollarStatus.IN_REAIS, now)


def _enter_unpaid(payment: DollarPayment, sign: int) -> None:
    for currency, amount in ((Currency.USD, payment.unpaid), (Currency.BRL, -payment.unpaid_reais)):
        due = obligations.Due(payment.account_id, sign * amount, payment.pk)
        obligations.owe(ObligationKind.UNPAID_DOLLARS, payment.settlement_date, [due], currency)


def check_collateral(payment: DollarPayment, account: Account, now: datetime) -> None:
    if (free := _free_collateral(account, now)) < payment.unpaid_reais:
        detail = _("%(account)s has R$ %(free)s of free collateral, and R$ %(needed)s is needed.")
        facts = {"free": max(free, ZERO), "needed": payment.unpaid_reais}
        raise Refused(
            STL_39,
            detail % {"account": account, **{k: decimal_text(v) for k, v in facts.items()}},
            field="collateral_account",
        )


def extend(payment: DollarPayment, collateral_account: Account, now: datetime) -> None:
    if payment.status == DollarStatus.IN_REAIS:
        _enter_unpaid(payment, sign=-1)
    payment.collateral_account, payment.blocked = collateral_account, payment.unpaid_reais
    payment.due_at = max(timetable.at(payment.settlement_date, timetable.DOLLARS_EXTENDED), now)
    _become(payment, DollarStatus.EXTENDED, now)


def _blocking() -> QuerySet[DollarPayment]:
    return DollarPayment.objects.exclude(collateral_account=None)


def _free_collateral(account: Account, now: datetime) -> Decimal:
    """What neither its margin nor another non-resident's debt takes up."""
    called_in, margin = risk.margin_account(account), risk.margin_of(now, account)
    blocked = (
        each.blocked
        for each in _blocking()
        if each.collateral_account and risk.margin_account(each.collateral_account) == called_in
    )
    return margin.collateral - margin.required - sum(blocked, ZERO)


@contextmanager
def guard_collateral(now: datetime, accounts: Sequence[Account]) -> Iterator[None]:
    """Refuses a change that takes away blocked collateral."""
    owners = {each.participant_id for each in accounts}
    blocks = _blocking().filter(collateral_account__participant__in=owners)
    watched = Account.objects.filter(pk__in=blocks.values("collateral_account"))
    before = {account: _free_collateral(account, now) for account in watched}
    yield
    for account, free in before.items():
        if _free_collateral(account, now) < min(free, ZERO):
            detail = _("Collateral of %(account)s is blocked until a non-resident's debt is paid.")
            raise Refused(STL_39, detail % {"account": account})


def _become(payment: DollarPayment, status: DollarStatus, now: datetime, **more: Any) -> None:
    payment.status = status
    payment.expected_at = _expected_at(payment, now) if clock.read().sandbox else None
    payment.save()
    _publish(now, status, [payment], **more)


def _expected_at(payment: DollarPayment, now: datetime) -> datetime | None:
    """When a sandbox's payer pays: on time, unless a delay is rehearsed."""
    if payment.amount >= 0 or payment.status not in OWING:
        return None
    participant, day = payment.account.participant, payment.settlement_date
    if payment.status in BILLED:
        at = banks.expected_at(participant.clearing_member or participant, payment.due_at)
    elif delay := BankDelay.objects.filter(account=payment.account_id, date=day).last():
        late = None if delay.minutes is None else timedelta(minutes=delay.minutes)
        at = None if late is None else timetable.dollars_by(day) + late
    else:
        at = payment.due_at
    return at and max(at, now)


def expect_again(now: datetime) -> None:
    if clock.read().sandbox:
        owing = list(_payments().filter(status__in=OWING))
        for payment in owing:
            payment.expected_at = _expected_at(payment, now)
        DollarPayment.objects.bulk_update(owing, ["expected_at"])


def pay_in_sandbox(now: datetime) -> None:
    ledger.hold()
    for payment in _payments().filter(expected_at__lte=now):
        if payment.status in BILLED:
            finish(payment, DollarStatus.PAID_BY_MEMBER, now)
        else:
            receive(payment, payment.unpaid, now)


def move_limits(catch_up: CatchUp, now: datetime, **signal: Any) -> None:
    catch_up.move(DollarPayment.objects.filter(status__in=OWING), "due_at")
    expect_again(now)


def postpone(postponement: "Postponement", **signal: Any) -> None:
    for model in (DollarConversion, DollarPayment):
        postponement.move_later(model.objects.all(), "settlement_date")
    moved = DollarPayment.objects.filter(
        status__in=AWAITED, settlement_date__gte=postponement.stop.first_day
    )
    for day in list(moved.values_list("settlement_date", flat=True).distinct()):
        own = moved.filter(settlement_date=day)
        own.update(due_at=timetable.at(day, timetable.EXCHANGE))
        own.filter(amount__lt=0).update(due_at=timetable.dollars_by(day))
        own.filter(status=DollarStatus.EXTENDED).update(
            due_at=timetable.at(day, timetable.DOLLARS_EXTENDED)
        )
    expect_again(postponement.now)


def _publish(now: datetime, verb: str, payments: Iterable[DollarPayment], **more: Any) -> None:
    events = []
    for payment in payments:
        participant = payment.account.participant
        shown = ("id", "settlement_date", "amount", "unpaid", "unpaid_reais", "due_at")
        data = {name: getattr(payment, name) for name in shown}
        data |= {"account": payment.account.code, "currency": Currency.USD, **more}
        readers = dict.fromkeys(filter(None, (participant.pk, participant.clearing_member_id)))
        events += [feed.Event(f"dollar_payment.{verb}", reader, data) for reader in readers]
    feed.publish_all(now, events)
