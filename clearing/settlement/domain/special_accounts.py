"""Special accounts (CEL, CELP) settle directly, which takes the amount out of higher balances."""

from datetime import date, datetime

from django.db.models import Q, QuerySet

from clearing.registry.models import Currency
from clearing.settlement.domain import netting
from clearing.settlement.models import Level, NetBalance, SpecialAccount, SpecialPayment
from marketops.db.columns import ZERO
from marketops.records import feed


def open_on(day: date) -> QuerySet[SpecialAccount]:
    return SpecialAccount.objects.filter(Q(closes_on=None) | Q(closes_on__gt=day))


def balance_of(special: SpecialAccount, day: date) -> NetBalance | None:
    level = Level.INVESTOR if special.account_id else Level.PARTICIPANT
    return NetBalance.objects.filter(
        settlement_date=day,
        level=level,
        currency=Currency.BRL,
        participant=special.participant_id,
        account=special.account_id,
    ).first()


def settle(day: date, now: datetime) -> None:
    """Investors' accounts first, since they change what their participant owes."""
    for is_investors in (True, False):
        if specials := list(open_on(day).filter(account__isnull=not is_investors).order_by("pk")):
            netting.hold()
            for special in specials:
                _settle(special, day, now)
            netting.add_up(day)


def _settle(special: SpecialAccount, day: date, now: datetime) -> None:
    balance = balance_of(special, day)
    owed = balance.amount if balance else ZERO
    known = SpecialPayment.objects.filter(special_account=special, settlement_date=day).first()
    if not (owed or known):
        return
    payment = known or SpecialPayment(special_account=special, settlement_date=day)
    payment.amount = max(owed, -payment.deposited) if owed < 0 else ZERO if payment.vetoed else owed
    payment.returned = payment.deposited + min(payment.amount, ZERO)
    payment.save()
    if balance and payment.amount:
        NetBalance.objects.filter(pk=balance.pk).update(direct_amount=payment.amount)
        SpecialAccount.objects.filter(pk=special.pk).update(last_used_on=day)
    feed.publish_to(
        now,
        "special_payment.settled",
        [special.participant_id, special.participant.clearing_member_id],
        {"id": payment.pk, "amount": payment.amount, "returned": payment.returned},
    )
