from datetime import datetime
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.registry import rules
from clearing.registry.models import (
    AUTOMATIC_TYPES,
    Account,
    AccountStatus,
    AccountType,
    Investor,
    Registration,
)
from clearing.registry.queries import nameable_investors
from clearing.registry.services.investors import SERVING_INVESTORS
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.access.services.participants import participant_registered
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed


@receiver(participant_registered)
def open_automatic_accounts(participant: Participant, **signal: Any) -> None:
    for account_type in AUTOMATIC_TYPES:
        roles = (Role.PNP,) if account_type == AccountType.CAPTURE else (Role.PNP, Role.PL)
        if participant.has_role(*roles):
            number = account_type.replace("_", "-")
            Account.objects.create(
                code=f"{participant.code}-{number}",
                participant=participant,
                number=number,
                type=account_type,
            )


class AccountInput(Input):
    participant = Reference(Participant, required=False)
    number = serializers.RegexField(
        r"^[0-9]{1,12}\Z", label=_("number"), error_messages={"invalid": _("Use up to 12 digits.")}
    )
    type = serializers.ChoiceField(
        [(each.value, each.label) for each in AccountType if each not in AUTOMATIC_TYPES],
        source="account_type",
        default=AccountType.NORMAL,
        label=_("type"),
    )
    investor = Reference(
        Investor,
        among=nameable_investors,
        required=False,
        help_text=_("Left out, the participant holds the account itself."),
    )


@operation("account.open", _("Open an account"), allowed=SERVING_INVESTORS, input=AccountInput)
def account_open(
    *,
    actor: Actor,
    now: datetime,
    number: str,
    account_type: AccountType,
    participant: Participant | None = None,
    investor: Investor | None = None,
) -> Account:
    participant = actor.party(participant)
    code = f"{participant.code}-{number}"
    if Account.objects.filter(code=code).exists():
        raise Conflict(_("Account %(code)s already exists.") % {"code": code}, field="number")
    account = Account.objects.create(
        code=code, participant=participant, number=number, type=account_type, investor=investor
    )
    if investor:
        Registration.objects.get_or_create(
            participant=participant, investor=investor, defaults={"name": investor.name}
        )
    feed.publish(now, "account.opened", participant.pk, {"account": code, "type": account_type})
    return account


class StatusInput(Input):
    status = serializers.ChoiceField(AccountStatus.choices, label=_("status"))
    reason = Text(default="", label=_("reason"))


@operation(
    "account.set_status",
    _("Change the status"),
    allowed=supervisors,
    input=StatusInput,
    target="account",
)
def account_set_status(
    *, actor: Actor, now: datetime, account: Account, status: AccountStatus, reason: str
) -> Account:
    if account.type in AUTOMATIC_TYPES:
        rule = rules.ACC_10 if account.type == AccountType.CAPTURE else rules.ACC_7
        raise Refused(rule, _("This account must always be able to take trades."), field="status")
    account.status = status
    account.save(update_fields=["status"])
    feed.publish(
        now,
        "account.status_changed",
        account.participant_id,
        {"account": account.code, "status": status},
    )
    return account
