from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q
from rest_framework import serializers

from clearing.registry import rules
from clearing.registry.domain import erasure
from clearing.registry.models import AUTOMATIC_TYPES, Account, AccountStatus, AccountType, Investor
from clearing.registry.models.accounts import NUMBER, SUSPENSE
from clearing.registry.queries import nameable_investors
from clearing.registry.services.investors import SERVING_INVESTORS, SERVING_ROLES, registration_of
from marketops.access.actors import Actor
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.rules import Rule


def open_automatic_accounts(participant: Participant, **signal: Any) -> None:
    for account_type in AUTOMATIC_TYPES:
        roles = (Role.PNP,) if account_type == AccountType.CAPTURE else (Role.PNP, Role.PL)
        if participant.has_role(*roles):
            number = account_type.replace("_", "-")
            # Another firm may have named the account before it existed.
            Account.with_unopened.update_or_create(
                code=f"{participant.code}-{number}",
                defaults={
                    "participant": participant,
                    "number": number,
                    "type": account_type,
                    "opened": True,
                },
            )


def suspense_account(participant: Participant) -> Account:
    """Holds assets sent to an account that cannot take them. It is opened at its first use."""
    account, _created = Account.objects.get_or_create(
        code=f"{participant.code}-{SUSPENSE}",
        defaults={"participant": participant, "number": SUSPENSE, "type": AccountType.NORMAL},
    )
    return account


class Keepers(NamedTuple):
    rule: Rule
    roles: Collection[Role]
    is_own: bool = False  # the participant is its holder


KEEPERS: dict[str, Keepers] = {
    AccountType.BROKERAGE: Keepers(rules.ACC_9, [Role.PNP, Role.PL]),
    AccountType.MASTER: Keepers(rules.ACC_11, [Role.PNP, Role.PL, Role.PN]),
    AccountType.ADMINCON: Keepers(rules.ACC_12, [Role.PNP, Role.PL], is_own=True),
    AccountType.FINTERMO: Keepers(rules.ACC_13, [Role.PNP, Role.PL], is_own=True),
    AccountType.INTERMEDIARY: Keepers(rules.ACC_14, [Role.PNP, Role.PL]),
    AccountType.MARKET_MAKER: Keepers(rules.ACC_15, [Role.PNP], is_own=True),
    AccountType.INTERMEDIATION: Keepers(rules.LND_75, [Role.PNP], is_own=True),
    AccountType.SELIC: Keepers(rules.ACC_29, [Role.AC]),
}


def follow_roles(participant: Participant, changes: dict[str, Any], **signal: Any) -> None:
    """Refuses roles that could not keep its accounts, and opens those that new roles come with."""
    if changes.get("roles", participant.roles) == participant.roles:
        return
    changed = Participant(pk=participant.pk, code=participant.code, roles=changes["roles"])
    in_use = (
        Account.objects.filter(participant=participant)
        .exclude(Q(status=AccountStatus.INACTIVE) | Q(type__in=AUTOMATIC_TYPES))
        .exclude(number=SUSPENSE)
    )
    for account in in_use.order_by("type", "pk").distinct("type"):
        roles = KEEPERS[account.type].roles if account.type in KEEPERS else SERVING_ROLES
        if participant.has_role(*roles) and not changed.has_role(*roles):
            detail = _("Account %(code)s needs one of: %(roles)s. Deactivate it first.")
            raise Conflict(detail % {"code": account, "roles": ", ".join(roles)}, field="roles")
    open_automatic_accounts(changed)


class AccountInput(Input):
    participant = Reference(Participant, required=False)
    number = serializers.RegexField(
        rf"^{NUMBER}\Z", label=_("number"), error_messages={"invalid": _("Use up to 12 digits.")}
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
    if investor:
        erasure.check_not_erased(locks.row(Investor, investor.pk), field="investor")
    if keepers := KEEPERS.get(account_type):
        if not participant.has_role(*keepers.roles):
            detail = _("This type of account is kept by one of: %(roles)s.")
            raise Refused(keepers.rule, detail % {"roles": ", ".join(keepers.roles)}, field="type")
        if keepers.is_own and investor and investor.document != participant.document:
            raise Refused(
                keepers.rule,
                _("The participant holds this type of account itself."),
                field="investor",
            )
    code = f"{participant.code}-{number}"
    known = Account.with_unopened.select_for_update(no_key=True).filter(code=code).first()
    if known and known.opened:
        raise Conflict(_("Account %(code)s already exists.") % {"code": code}, field="number")
    account = Account(
        pk=known.pk if known else None,
        code=code,
        participant=participant,
        number=number,
        type=account_type,
        investor=investor,
        registration=registration_of(participant, investor) if investor else None,
        status=AccountStatus.PARTLY_SUSPENDED
        if investor and investor.in_default
        else AccountStatus.ACTIVE,
    )
    account.save()
    feed.publish(now, "account.opened", participant.pk, {"account": code, "type": account_type})
    return account
