"""Special settlement accounts: CEL for an investor, CELP for a participant."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import F
from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Account, Category
from clearing.settlement.domain import netting, special_accounts, timetable
from clearing.settlement.models import SpecialAccount, SpecialPayment
from clearing.settlement.rules import payments as rules
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

IDLE_MAX = timedelta(days=90)
NOTICE_DAYS = 5


class SpecialAccountInput(Input):
    house_only = ("admitted",)

    account = Reference(Account, required=False, help_text=_("For an investor's CEL."))
    participant = Reference(
        Participant, required=False, help_text=_("For a CELP, which the house orders.")
    )
    admitted = serializers.BooleanField(
        default=False,
        label=_("admitted by the house"),
        help_text=_("For an investor that could not otherwise have one."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("account" in attrs) == ("participant" in attrs):
            raise serializers.ValidationError(
                {"account": _("Name an account, or else a participant.")}
            )
        return attrs


@operation(
    "special_account.open", _("Open a special account"), allowed=CARRIERS, input=SpecialAccountInput
)
def special_account_open(
    *,
    actor: Actor,
    now: datetime,
    admitted: bool,
    account: Account | None = None,
    participant: Participant | None = None,
) -> SpecialAccount:
    party, today = (
        actor.party(account.participant if account else participant),
        clock.business_date(now),
    )
    if account is None and (not actor.is_house or party.clearing_member_id in (None, party.pk)):
        raise Refused(
            rules.STL_37,
            _("The house orders a CELP, for a participant that another member clears."),
            field="participant",
        )
    if account and not (admitted and actor.is_house):
        is_eligible = account.category == Category.INSTITUTIONAL or not account.is_resident
        if not (account.beneficiary and is_eligible):
            raise Refused(
                rules.STL_36,
                _("%(account)s is not a fund's, a financial institution's or a non-resident's.")
                % {"account": account},
                field="account",
            )
    ledger.hold()
    if special_accounts.open_on(today).filter(participant=party, account=account).exists():
        raise Conflict(_("It already has a special account."))
    made = SpecialAccount.objects.create(participant=party, account=account, last_used_on=today)
    feed.publish(now, "special_account.opened", party.pk, {"id": made.pk})
    return made


@operation(
    "special_account.close",
    _("Close"),
    allowed=CARRIERS,
    target="special",
    offered=lambda special, actor: not special.closes_on,
)
def special_account_close(
    *, actor: Actor, now: datetime, special: SpecialAccount
) -> SpecialAccount:
    """A participant gives five business days' notice. The house closes a CEL only if it is idle."""
    today, calendar = clock.business_date(now), calendars.exchange()
    actor.must_act_for(special.participant_id)
    if special.closes_on:
        raise Conflict(_("This account is closed, or about to be."))
    if not actor.is_house and not special.account_id:
        raise Refused(rules.STL_37, _("Only the house ends a CELP."))
    if actor.is_house and special.account_id and today - special.last_used_on <= IDLE_MAX:
        raise Refused(
            rules.STL_36,
            _("It was used on %(day)s, so it is not idle.") % {"day": special.last_used_on},
        )
    # Today's deposits are still settled.
    special.closes_on = calendar.shift(today, 1 if actor.is_house else NOTICE_DAYS)
    special.save(update_fields=["closes_on"])
    feed.publish(
        now,
        "special_account.closing",
        special.participant_id,
        {"id": special.pk, "closes_on": special.closes_on},
    )
    return special


def _today(special: SpecialAccount, now: datetime) -> SpecialPayment:
    day = clock.business_date(cut_offs.check(now, timetable.SPECIAL_ACCOUNTS, rules.STL_34))
    if not special_accounts.open_on(day).filter(pk=special.pk).exists():
        raise Refused(rules.STL_36, _("This account is closed."))
    netting.hold()
    if special_accounts.balance_of(special, day) is None:
        raise Refused(rules.STL_94, _("Nothing settles in this account today."))
    return SpecialPayment.objects.get_or_create(special_account=special, settlement_date=day)[0]


class SpecialDepositInput(Input):
    amount = Amount()


@operation(
    "special_account.deposit",
    _("Confirm a deposit"),
    allowed=supervisors,
    input=SpecialDepositInput,
    target="special",
)
def special_account_deposit(
    *, actor: Actor, now: datetime, special: SpecialAccount, amount: Decimal
) -> SpecialAccount:
    """Toward today's debit. What is more than that is returned."""
    SpecialPayment.objects.filter(pk=_today(special, now).pk).update(
        deposited=F("deposited") + amount
    )
    feed.publish(
        now, "special_account.deposit", special.participant_id, {"id": special.pk, "amount": amount}
    )
    return special


@operation(
    "special_account.veto",
    _("Veto today's credit"),
    allowed=CARRIERS,
    target="special",
    offered=lambda special, actor: bool(special.account_id),
)
def special_account_veto(*, actor: Actor, now: datetime, special: SpecialAccount) -> SpecialAccount:
    """The credit then comes through the participant's own balance."""
    actor.must_act_for(special.participant_id)
    if not special.account_id:
        raise Refused(rules.STL_34, _("Only an investor's credit can be vetoed."))
    SpecialPayment.objects.filter(pk=_today(special, now).pk).update(vetoed=True)
    feed.publish(now, "special_account.vetoed", special.participant_id, {"id": special.pk})
    return special
