"""An account's status, and what it is enabled for."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q
from rest_framework import serializers

from clearing.registry import hooks, rules
from clearing.registry.domain import erasure, interests
from clearing.registry.models import Investor, LotOrder, Market
from clearing.registry.models.accounts import (
    AUTOMATIC_TYPES,
    SUSPENSE,
    Account,
    AccountStatus,
    AccountType,
    UnallocatedSide,
)
from clearing.registry.models.instruments import Instrument
from marketops.access.actors import SYSTEM, Actor, anyone
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Items, Names, Text
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid, Refused
from marketops.records import audit, feed

# Long enough for a request that read the account as active to have ended.
DEACTIVATION_CHECK = timedelta(minutes=1)
DEACTIVATABLE = (AccountStatus.ACTIVE, AccountStatus.PARTLY_SUSPENDED, AccountStatus.SUSPENDED)

STILL_IN_USE = _(
    "It was not deactivated, since it still has assets, a position, a loan offer or something to "
    "settle."
)


class AccountChange(Input):
    house_only = ("status",)

    status = serializers.ChoiceField(
        [
            (each.value, each.label)
            for each in AccountStatus
            if each != AccountStatus.BEING_DEACTIVATED
        ],
        required=False,
        label=_("status"),
    )
    barred_markets = Items(
        child=serializers.ChoiceField(Market.choices), required=False, label=_("barred markets")
    )
    barred_assets = Names(Instrument, required=False, label=_("barred assets"))
    takes_unallocated = serializers.ChoiceField(
        UnallocatedSide.choices, required=False, label=_("takes unallocated derivatives")
    )
    capture_blocks = serializers.BooleanField(required=False, label=_("takes capture blocks"))
    lot_order = serializers.ChoiceField(LotOrder.choices, required=False, label=_("ETF lots leave"))
    reason = Text(default="", label=_("reason"))


@operation(
    "account.change",
    _("Change"),
    allowed=anyone,
    input=AccountChange,
    target="account",
    shows_reason=True,
)
def account_change(
    *, actor: Actor, now: datetime, account: Account, reason: str, **changes: Any
) -> Account:
    """Only the house sets a status. What is left out stays as it is."""
    _check_not_automatic(account)
    status = changes.get("status", account.status)
    if "status" in changes:
        if not actor.is_house:
            raise Forbidden(
                _("The house sets an account's status. You can ask to deactivate it."),
                field="status",
            )
        if status == AccountStatus.INACTIVE and interests.has_position(account):
            raise Refused(
                rules.ACC_20,
                _("%(account)s still has a position.") % {"account": account},
                field="status",
            )
        if status != AccountStatus.INACTIVE and account.beneficiary:
            erasure.check_not_erased(account.beneficiary, field="status")
        changes |= {"previous_status": None, "check_at": None}
    is_own_book = (
        account.type == AccountType.NORMAL
        and account.holder == Account(participant=account.participant).holder
    )
    if (
        changes.get("takes_unallocated", UnallocatedSide.NONE) != UnallocatedSide.NONE
        and not is_own_book
    ):
        raise Invalid(
            _("Only a normal account that the participant holds itself can."),
            field="takes_unallocated",
        )
    if "barred_assets" in changes:
        changes["barred_assets"] = sorted({asset.symbol for asset in changes["barred_assets"]})
    _save(account, now, reason, **changes)
    return account


@operation(
    "account.deactivate",
    _("Ask to deactivate"),
    allowed=anyone,
    target="account",
    offered=lambda account, actor: (
        account.status in DEACTIVATABLE and account.type not in AUTOMATIC_TYPES
    ),
)
def account_deactivate(*, actor: Actor, now: datetime, account: Account) -> Account:
    """A minute later it is inactive or, if it has a position, back as it was."""
    _check_not_automatic(account)
    if account.status not in DEACTIVATABLE:
        raise Refused(rules.ACC_21, _("This account is inactive, or about to be."))
    _save(
        account,
        now,
        previous_status=account.status,
        status=AccountStatus.BEING_DEACTIVATED,
        check_at=now + DEACTIVATION_CHECK,
    )
    return account


def finish_deactivation(account: Account, now: datetime) -> None:
    before = audit.snapshot(account)
    status, reason = AccountStatus.INACTIVE.value, ""
    if interests.has_position(account):
        status = account.previous_status or AccountStatus.ACTIVE
        reason = sentences.stored(str(STILL_IN_USE))
    _save(account, now, reason, status=status, previous_status=None, check_at=None)
    audit.record(
        actor=SYSTEM,
        now=now,
        action="account.check",
        subject=account,
        data={"reason": reason} if reason else None,
        before=before,
        reason_shown=True,
    )


def set_in_default(investor: Investor, now: datetime, *, in_default: bool) -> None:
    """Its active accounts become partly suspended, or the other way round."""
    Investor.objects.filter(pk=investor.pk).update(in_default=in_default)
    old, new = (AccountStatus.ACTIVE, AccountStatus.PARTLY_SUSPENDED)[:: 1 if in_default else -1]
    accounts = Account.objects.filter(Q(investor=investor) | Q(undisclosed_investor=investor))
    accounts.filter(previous_status=old).update(previous_status=new)
    for account in accounts.filter(status=old).select_for_update(no_key=True).order_by("pk"):
        before = audit.snapshot(account)
        _save(account, now, status=new)
        audit.record(
            actor=SYSTEM, now=now, action="account.default", subject=account, before=before
        )


def _check_not_automatic(account: Account) -> None:
    if account.number == SUSPENSE:
        raise Conflict(_("The suspense account must always be able to take assets."))
    if account.type in AUTOMATIC_TYPES:
        rule = rules.ACC_10 if account.type == AccountType.CAPTURE else rules.ACC_7
        raise Refused(rule, _("This account must always be able to take trades."), field="status")


def _save(account: Account, now: datetime, reason: str = "", **changes: Any) -> None:
    for name, value in {**changes, "changed_at": now}.items():
        setattr(account, name, value)
    account.save(update_fields=[*changes, "changed_at"])
    if "status" in changes:
        hooks.status_changed.send(Account, account=account)
    kind = "account.status_changed" if "status" in changes else "account.changed"
    data = {"account": account.code, "status": account.status}
    feed.publish(now, kind, account.participant_id, data | ({"reason": reason} if reason else {}))
