"""Fines for failed deliveries and late payments."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.text import format_lazy
from django_stubs_ext import StrOrPromise

from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.registry.models import Account, AccountType, Currency
from clearing.registry.models.products import DeliveryRun
from clearing.settlement.domain import runs
from clearing.settlement.models import DeliveryFail, FailStatus, Fine, FineKind, Nature, Payment
from marketops.access.models import Participant
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount
from marketops.money import to_cents
from marketops.parameters.catalogue import Parameter, Values, percent, values_on
from marketops.records import feed
from marketops.timekeeping import calendars, clock

MINIMUM_RATE = percent("fails.minimum_rate", _("Minimum fine for each day of a fail, %"), "0.5")
MINIMUM_CAP = Parameter(
    "fails.minimum_cap", _("Most that it is in equities, R$"), Decimal("50000.00"), Amount()
)
SELIC_RATE = percent("fails.selic_rate", _("Fine for a federal bond's fail, %"), "0.2")
SELIC_CAP = Parameter(
    "fails.selic_cap",
    _("Most that a federal bond's fail is fined, R$"),
    Decimal("100000.00"),
    Amount(),
)
# Each run's rate and cap.
MINIMUMS = {
    DeliveryRun.EQUITIES: (MINIMUM_RATE, MINIMUM_CAP),
    DeliveryRun.FIXED_INCOME: (MINIMUM_RATE, None),
    DeliveryRun.SELIC: (SELIC_RATE, SELIC_CAP),
}
FIRST_RATE = percent("fails.additional_rate", _("Additional fine for a fail's first day, %"), "0.5")
SECOND_RATE = percent(
    "fails.second_additional_rate", _("Additional fine for its second day, %"), "4.5"
)
REPEAT_RATE = percent(
    "fails.repeat_additional_rate", _("That fine, after another fail within six months, %"), "9.5"
)
# Business days from a fail to the last for its declaration, and from then to the end of its review.
DECLARATION_DAYS, REVIEW_DAYS = 3, 5
REPEAT_MONTHS, CLEAN_MONTHS = 6, 12
# Past this many doublings the cap decides whatever is late.
DOUBLINGS_MAX = 20


class Band(NamedTuple):
    rate: Parameter[Decimal]
    floor: Parameter[Decimal]
    cap: Parameter[Decimal]


def _band(name: str, label: StrOrPromise, rate: str, floor: int, cap: int) -> Band:
    prefix = f"late_payments.{name}"
    return Band(
        percent(f"{prefix}_rate", format_lazy(_("{}: fine, %"), label), rate),
        Parameter(
            f"{prefix}_floor", format_lazy(_("{}: least fine, R$"), label), Decimal(floor), Amount()
        ),
        Parameter(
            f"{prefix}_cap", format_lazy(_("{}: greatest fine, R$"), label), Decimal(cap), Amount()
        ),
    )


SHORT = _band("short", _("A payment up to 15 minutes late"), "0.5", 5_000, 50_000)
MEDIUM = _band("medium", _("A payment under 3 hours late"), "0.75", 7_500, 100_000)
LONG = _band("long", _("A payment 3 hours late or more"), "1", 10_000, 200_000)

FINED = """
    SELECT reader, fine.id, kind, account.code AS account, amount, settlement_date
    FROM settlement_fine fine JOIN registry_account account ON account.id = account_id
    JOIN access_participant participant ON participant.id = participant_id,
    LATERAL (SELECT participant.id UNION SELECT clearing_member_id) readers (reader)
    WHERE fine.id = ANY(%s::bigint[]) ORDER BY fine.id
"""


def _share(base: Decimal, rate: Decimal) -> Decimal:
    return to_cents(Fraction(base) * Fraction(rate) / 100)


def _for_fail(kind: FineKind, fail: DeliveryFail, quantity: int, rate: Decimal, day: date) -> Fine:
    base = to_cents(Fraction(fail.price) * quantity)
    return Fine(
        kind=kind,
        account_id=fail.account_id,
        fail=fail,
        base=base,
        rate=rate,
        amount=_share(base, rate),
        settlement_date=day,
    )


def minimum(fail: DeliveryFail, quantity: int, day: date, values: Values) -> Fine:
    rate, cap = MINIMUMS[runs.of(fail.asset)]
    fine = _for_fail(FineKind.MINIMUM, fail, quantity, values[rate], day)
    if cap:
        fine.amount = min(fine.amount, values[cap])
    return fine


def charge(now: datetime, fines: Iterable[Fine]) -> None:
    """Bills the fines, leaving out those of zero."""
    due = Fine.objects.bulk_create([fine for fine in fines if fine.amount], batch_size=2000)
    for day in {fine.settlement_date for fine in due}:
        obligations.owe(
            ObligationKind.FINE,
            day,
            (
                obligations.Due(fine.account_id, -fine.amount, fine.pk)
                for fine in due
                if fine.settlement_date == day
            ),
        )
    feed.publish_selected(now, "fine.charged", FINED, [sql.array(fine.pk for fine in due)])


def decide_fails(night: Night) -> int:
    """What was not declared, or was refused, is billed. A declaration stands unless refused."""
    due = DeliveryFail.objects.filter(decide_by__lte=night.day)
    review_ends = calendars.exchange().shift(night.day, REVIEW_DAYS)
    count = due.filter(nature=Nature.DECLARED, in_review=False).update(
        in_review=True, decide_by=review_ends
    )
    count += due.filter(nature=Nature.DECLARED).update(nature=Nature.OPERATIONAL)
    billed = list(
        due.filter(nature__in=[Nature.UNDECLARED, Nature.REFUSED])
        .select_related("account")
        .order_by("pk")
    )
    due.filter(pk__in=sql.among(fail.pk for fail in billed)).update(nature=Nature.NON_OPERATIONAL)
    due.update(decide_by=None)
    repeaters, values = _repeaters(billed), values_on(night.day)
    fines = []
    for fail in billed:
        is_follow_on = fail.follow_on and fail.status == FailStatus.DELIVERED
        rates = (
            values[SECOND_RATE if is_follow_on else FIRST_RATE],
            values[REPEAT_RATE if fail.pk in repeaters else SECOND_RATE],
        )
        for quantity, rate in zip(
            (fail.fined_quantity, fail.fined_retry_quantity), rates, strict=True
        ):
            fines.append(_for_fail(FineKind.ADDITIONAL, fail, quantity, rate, night.settles))
    charge(night.now, fines)
    return count + len(billed)


def _repeaters(fails: Sequence[DeliveryFail]) -> set[int]:
    """Those whose holder had a non-operational fail, anywhere, in the six months before."""
    statement = """
        WITH held AS NOT MATERIALIZED (
            SELECT fail.*, coalesce(investor_id, undisclosed_investor_id, -participant_id) AS holder
            FROM settlement_deliveryfail fail JOIN registry_account own ON own.id = account_id
        )
        SELECT DISTINCT fail.id FROM held fail JOIN held earlier USING (holder)
        WHERE fail.id = ANY(%s::bigint[]) AND earlier.nature = 'non_operational'
          AND earlier.date < fail.date AND earlier.date >= fail.date - %s * interval '1 month'
    """
    return set(sql.column(statement, [sql.array(fail.pk for fail in fails), REPEAT_MONTHS]))


def for_late_payment(now: datetime, payment: Payment, delay: timedelta) -> None:
    band = (
        SHORT if delay <= timedelta(minutes=15) else MEDIUM if delay < timedelta(hours=3) else LONG
    )
    values, day = values_on(payment.settlement_date), payment.settlement_date
    recent = Fine.objects.filter(
        payment__participant=payment.participant,
        payment__settlement_date__gte=calendars.add_months(day, -CLEAN_MONTHS),
    )
    repeat = last.repeat + 1 if (last := recent.order_by("pk").last()) else 0
    rate = values[band.rate] * 2 ** min(repeat, DOUBLINGS_MAX)
    late = to_cents(Fraction(-payment.amount) * Fraction(_reais_for_one(payment.currency, day)))
    amount = min(max(_share(late, rate), values[band.floor]), values[band.cap])
    settles = calendars.exchange().shift(clock.business_date(now), 1)
    charge(
        now,
        [
            Fine(
                kind=FineKind.LATE_PAYMENT,
                account=_own_account(payment.participant),
                payment=payment,
                repeat=repeat,
                base=late,
                rate=min(rate, Decimal(10**7)),
                amount=amount,
                settlement_date=settles,
            )
        ],
    )


def _reais_for_one(currency: str, day: date) -> Decimal:
    """A member owes dollars only for FX spot, so that day's trades always give a rate."""
    if currency == Currency.BRL:
        return Decimal(1)
    statement = """
        SELECT sum(amount) FILTER (WHERE kind = 'fx_reais')
             / sum(amount) FILTER (WHERE kind = 'fx_dollars')
        FROM custody_obligation
        WHERE settlement_date = %s AND kind IN ('fx_reais', 'fx_dollars') AND amount > 0
    """
    return Decimal(sql.value(statement, [day]))


def _own_account(member: Participant) -> Account:
    """The member's error account, which is opened here if the member does not trade."""
    return Account.objects.get_or_create(
        participant=member,
        type=AccountType.ERROR,
        defaults={"code": f"{member.code}-error", "number": "error"},
    )[0]
