"""Banks, their payments, and the creditors' window."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry.models import Account, Currency
from clearing.settlement.domain import gross, non_residents, payments, timetable
from clearing.settlement.models import (
    Bank,
    BankClient,
    BankDelay,
    DayStatus,
    Payment,
    PaymentStatus,
    SettlementDay,
)
from clearing.settlement.rules import payments as rules
from clearing.settlement.rules.netting import STL_93
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Day, Input, Instant, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock


class PaymentConfirmationInput(Input):
    amount = Amount(required=False, help_text=_("What was credited. The amount due, if left out."))
    currency = serializers.ChoiceField(
        Currency.choices,
        required=False,
        label=_("currency"),
        help_text=_("Of what was credited. Reais, if left out."),
    )
    credited_at = Instant(
        required=False,
        label=_("credited at"),
        help_text=_("As the central bank's reply says. Now, if left out."),
    )


@operation(
    "payment.confirm",
    _("Confirm the payment"),
    allowed=supervisors,
    input=PaymentConfirmationInput,
    target="payment",
    offered=lambda payment, actor: payment.status != PaymentStatus.PAID and payment.amount < 0,
)
def payment_confirm(
    *,
    actor: Actor,
    now: datetime,
    payment: Payment,
    credited_at: datetime | None = None,
    amount: Decimal | None = None,
    currency: str = Currency.BRL,
) -> Payment:
    """Record that a debtor member's money has reached the house. A late one is fined.

    Too little is returned whole, and settles nothing. Of too much, the excess is returned.
    """
    if payment.amount > 0:
        raise Conflict(_("The house pays this one itself, in the creditors' window."))
    if payment.status == PaymentStatus.PAID:
        raise Conflict(_("This payment is already confirmed."))
    if currency != payment.currency:
        detail = _("This payment is in %(currency)s, and is confirmed in that currency.")
        raise Conflict(detail % {"currency": payment.currency}, field="currency")
    if not clock.instant(payment.settlement_date) <= (credited_at or now) <= now:
        raise Refused(
            rules.STL_42, _("Give a time from its settlement day until now."), field="credited_at"
        )
    due = -payment.amount
    paid = amount or due
    if back := gross.to_return(paid, due):
        payment.returned += back
        payment.save(update_fields=["returned"])
        data = {"id": payment.pk, "amount": back, "settlement_date": payment.settlement_date}
        data |= {"currency": currency, "message": gross.RETURNED}
        kind = payments.event_in(currency, "payment.returned")
        feed.publish(now, kind, payment.participant_id, data)
    if paid >= due:
        payments.receive(payment, now, credited_at or now)
    return payment


class PostponementInput(Input):
    until = Instant(label=_("new time"))
    reason = Text(label=_("reason"))


@operation(
    "settlement_day.postpone",
    _("Postpone the creditors' window"),
    allowed=supervisors,
    input=PostponementInput,
    target="day",
    offered=lambda day, actor: day.status != DayStatus.SETTLED,
)
def day_postpone(
    *, actor: Actor, now: datetime, day: SettlementDay, until: datetime, reason: str
) -> SettlementDay:
    """Under the recovery plan. Assets and cash still move together."""
    earliest = max(now, timetable.at(day.date, timetable.EXCHANGE))
    if day.status == DayStatus.SETTLED or not earliest <= until <= timetable.at(
        day.date, timetable.CLOSE
    ):
        raise Refused(
            rules.OFC_41,
            _(
                "Give a time after the usual one, and by that day's close, for a day that has not "
                "settled."
            ),
            field="until",
        )
    day.postponed_to = until
    day.save(update_fields=["postponed_to"])
    Payment.objects.filter(settlement_date=day.date, amount__gt=0).update(due_at=until)
    feed.announce(
        now, "settlement.postponed", {"settlement_date": day.date, "until": until, "reason": reason}
    )
    return day


class BankInput(Input):
    code = serializers.RegexField(
        r"^[0-9]{1,10}\Z", label=_("code"), error_messages={"invalid": _("Use up to 10 digits.")}
    )
    name = Text(label=_("name"))


@operation("bank.register", _("Register a bank"), allowed=supervisors, input=BankInput)
def bank_register(*, actor: Actor, now: datetime, code: str, name: str) -> Bank:
    if Bank.objects.filter(code=code).exists():
        raise Conflict(_("Bank %(code)s already exists.") % {"code": code}, field="code")
    feed.announce(now, "bank.registered", {"code": code, "name": name})
    return Bank.objects.create(code=code, name=name)


class BankStopInput(Input):
    reason = Text(label=_("reason"))


@operation(
    "bank.stop",
    _("Stop its messages"),
    allowed=supervisors,
    input=BankStopInput,
    target="bank",
    offered=lambda bank, actor: not bank.stopped_at,
)
def bank_stop(*, actor: Actor, now: datetime, bank: Bank, reason: str) -> Bank:
    """Its clients are told to name another bank, and get no payment order until they do."""
    bank.stopped_at = bank.stopped_at or now
    bank.save(update_fields=["stopped_at"])
    _follow_banks(now)
    feed.publish_to(
        now,
        "bank.stopped",
        BankClient.objects.filter(bank=bank).values_list("participant", flat=True),
        {"code": bank.code, "reason": reason},
    )
    return bank


class BankClientInput(Input):
    participant = Reference(Participant, required=False)
    bank = Reference(Bank)


@operation(
    "bank_client.set",
    _("Name a bank"),
    allowed=supervisors_or(Role.MC, Role.PNP, Role.PL),
    input=BankClientInput,
)
def bank_client_set(
    *, actor: Actor, now: datetime, bank: Bank, participant: Participant | None = None
) -> BankClient:
    """Orders that are still unpaid are sent again, to this one."""
    party = actor.party(participant)
    if bank.stopped_at:
        raise Refused(STL_93, _("The house has stopped this bank."), field="bank")
    client, _created = BankClient.objects.update_or_create(
        participant=party, defaults={"bank": bank}
    )
    feed.publish(now, "bank_client.set", party.pk, {"bank": bank.code})
    _follow_banks(now)
    return client


class BankDelayInput(Input):
    example = {"bank": "341", "minutes": 30}

    date = Day(source="day", label=_("date"))
    bank = Reference(Bank, required=False)
    participant = Reference(Participant, required=False, label=_("or one payer"))
    account = Reference(Account, required=False, label=_("or a non-resident's account"))
    minutes = Whole(
        required=False,
        min_value=0,
        max_value=24 * 60,
        label=_("minutes late"),
        help_text=_("It does not pay at all, if left out."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs.keys() & {"bank", "participant", "account"}) != 1:
            raise serializers.ValidationError(
                {"bank": _("Name one of these: a bank, a participant or an account.")}
            )
        if "account" in attrs and not attrs["account"].is_cmn_2687:
            raise serializers.ValidationError(
                {"account": _("Its investor is not under CMN Resolution 2.687.")}
            )
        return attrs


@operation(
    "bank_delay.rehearse", _("Make a bank pay late"), allowed=supervisors, input=BankDelayInput
)
def bank_delay_rehearse(*, actor: Actor, now: datetime, day: date, **delay: Any) -> BankDelay:
    """The latest one for a day counts, so 0 minutes undoes an earlier one."""
    if not clock.read().sandbox:
        raise Forbidden(_("This data set is live. Only a sandbox's banks can be told when to pay."))
    if day < clock.business_date(now):
        raise Invalid(_("That day has passed."), field="date")
    made = BankDelay.objects.create(date=day, **delay)
    feed.publish(now, "bank_delay.set", None, {"id": made.pk, "date": day})
    _follow_banks(now)
    return made


def _follow_banks(now: datetime) -> None:
    payments.readdress(now)
    gross.expect_again(now)
    non_residents.expect_again(now)
