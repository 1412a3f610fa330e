"""Non-residents' payments in dollars, and the register of FX spot's clients."""

from datetime import datetime
from decimal import Decimal

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Account, Investor, Registration
from clearing.settlement.domain import day_steps, non_residents, timetable
from clearing.settlement.models import (
    AdjustmentStatus,
    DollarExtension,
    DollarPayment,
    DollarStatus,
    FxClient,
)
from clearing.settlement.rules.dollars import STL_38, STL_39
from marketops.access.actors import Actor, supervisors
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Reference
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.records import feed

EXTENDABLE = (DollarStatus.DUE, DollarStatus.IN_REAIS)


class DollarConfirmationInput(Input):
    amount = Amount(
        required=False,
        label=_("amount, US$"),
        help_text=_("What was credited. All that is unpaid, if left out."),
    )


@operation(
    "dollar_payment.confirm",
    _("Confirm the dollars"),
    allowed=supervisors,
    input=DollarConfirmationInput,
    target="payment",
    offered=lambda payment, actor: payment.status in non_residents.AWAITED and payment.amount < 0,
)
def dollar_payment_confirm(
    *, actor: Actor, now: datetime, payment: DollarPayment, amount: Decimal | None = None
) -> DollarPayment:
    """Record that a non-resident's dollars reached the house's bank abroad, whole or in part."""
    if payment.amount >= 0:
        raise Conflict(_("The house pays this one itself, in the creditors' window."))
    if payment.paid_at:
        raise Conflict(_("This payment is already confirmed."))
    rule = STL_39 if payment.collateral_account_id else STL_38
    if payment.status not in non_residents.AWAITED:
        raise Refused(rule, _("The time for dollars is over, and this is now owed in reais."))
    cut_offs.check_limit(now, payment.due_at, rule)
    if amount and amount > payment.unpaid:
        detail = _("Only US$ %(unpaid)s is unpaid. Confirm that, and return the rest.")
        raise Conflict(detail % {"unpaid": decimal_text(payment.unpaid)}, field="amount")
    non_residents.receive(payment, amount or payment.unpaid, now)
    return payment


@operation(
    "dollar_payment.confirm_bill",
    _("Confirm the member's payment"),
    allowed=supervisors,
    target="payment",
    offered=lambda payment, actor: payment.status in non_residents.BILLED,
)
def dollar_payment_confirm_bill(
    *, actor: Actor, now: datetime, payment: DollarPayment
) -> DollarPayment:
    """Record that the member has paid all the `unpaid_reais`. The collateral is unblocked."""
    if payment.status not in non_residents.BILLED:
        raise Conflict(_("No member has an unpaid bill for this payment."))
    non_residents.finish(payment, DollarStatus.PAID_BY_MEMBER, now)
    return payment


class DollarExtensionInput(Input):
    payment = Reference(DollarPayment, label=_("payment"))
    collateral_account = Reference(
        Account,
        label=_("collateral in"),
        help_text=_("One of the participant's own accounts, with enough free collateral."),
    )


@operation(
    "dollar_extension.request",
    _("Ask the house to wait"),
    allowed=CARRIERS,
    input=DollarExtensionInput,
)
def dollar_extension_request(
    *, actor: Actor, now: datetime, payment: DollarPayment, collateral_account: Account
) -> DollarExtension:
    """If the house approves, the unpaid amount stays out of the balances in reais.

    It must be approved before the special accounts settle. Silence rejects.
    """
    participant = payment.account.participant_id
    actor.must_act_for(participant)
    if collateral_account.participant_id != participant or collateral_account.beneficiary:
        detail = _("%(account)s is not the participant's own.") % {"account": collateral_account}
        raise Refused(STL_39, detail, field="collateral_account")
    extension = DollarExtension(payment=payment, collateral_account=collateral_account)
    limit = _check_extension(extension, now)
    if DollarExtension.objects.filter(payment=payment, status=AdjustmentStatus.PENDING).exists():
        raise Conflict(_("A request for this payment is pending."), field="payment")
    extension.save()
    summary = _("Wait for US$ %(unpaid)s from %(account)s")
    HOUSE_WAITS.start(
        extension,
        actor=actor,
        now=now,
        summary=summary % {"unpaid": decimal_text(payment.unpaid), "account": payment.account},
        stages=[[Party(None, "supervisor", limit, Silence.REJECT)]],
    )
    return extension


def _check_extension(extension: DollarExtension, now: datetime) -> datetime:
    """Gives the last instant for it: a special account may then pay the amount in reais."""
    ledger.hold()
    payment = extension.payment
    payment.refresh_from_db()
    if payment.status not in EXTENDABLE or not payment.unpaid:
        detail = _("There is nothing to wait for: this payment stands as '%(status)s'.")
        if payment.amount >= 0:
            detail = _("The house pays this one itself, in the creditors' window.")
        raise Conflict(detail % {"status": payment.get_status_display()}, field="payment")
    day = payment.settlement_date
    limit = cut_offs.check_limit(now, timetable.at(day, timetable.SPECIAL_ACCOUNTS), STL_39)
    if day_steps.is_done(day, timetable.SPECIAL_ACCOUNTS):
        raise Refused(STL_39, _("The balances of %(day)s have closed.") % {"day": day})
    non_residents.check_collateral(payment, extension.collateral_account, now)
    return limit


def _decided(extension: DollarExtension, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        _check_extension(extension, now)
        non_residents.extend(extension.payment, extension.collateral_account, now)
    is_approved = status == Status.APPROVED
    extension.status = AdjustmentStatus.EFFECTIVE if is_approved else AdjustmentStatus(status.value)
    extension.save(update_fields=["status"])


HOUSE_WAITS = Procedure("dollar_extension", DollarExtension, _decided, STL_39)


class FxClientInput(Input):
    investor = Reference(Investor, among=lambda actor: Investor.objects.filter(erased_on=None))
    authorised = serializers.BooleanField(default=True, label=_("authorised for FX spot"))
    agent = serializers.BooleanField(default=True, label=_("an agent of the FX clearing house"))


@operation(
    "fx_client.set", _("Register a client for FX spot"), allowed=supervisors, input=FxClientInput
)
def fx_client_set(*, actor: Actor, now: datetime, investor: Investor, **standing: bool) -> FxClient:
    """It replaces the investor's earlier standing, at every broker.

    If a permission is taken away, what its resting orders trade goes to the error account.
    """
    client, _created = FxClient.objects.update_or_create(investor=investor, defaults=standing)
    brokers = Registration.objects.filter(investor=investor).values_list("participant", flat=True)
    feed.publish_to(now, "fx_client.set", list(brokers) or [None], {"id": client.pk, **standing})
    return client
