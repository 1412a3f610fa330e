"""Asking for a delivery restriction, lifting it, and what the house does with what it keeps."""

from datetime import date, datetime
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.registry.domain import bonds, selic_links
from clearing.registry.domain.directory import Directory
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, AccountType, Instrument
from clearing.registry.models.products import DeliveryRun
from clearing.registry.queries import assets_and_bonds
from clearing.settlement.domain import netting, restrictions, runs, special_accounts, timetable
from clearing.settlement.models import (
    Restriction,
    RestrictionStatus,
    SpecialAccount,
    SpecialPayment,
    WithheldStatus,
    Withholding,
)
from clearing.settlement.rules import payments as rules
from marketops.access.actors import Actor, anyone, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.timekeeping import clock
from marketops.warnings import warn


class RestrictionInput(Input):
    account = Reference(
        Account,
        required=False,
        label=_("investor's account"),
        help_text=_("For its participant, or its custodian."),
    )
    non_payer = Reference(
        Participant,
        required=False,
        label=_("or a participant"),
        help_text=_("For its clearing member. The house names a member."),
    )
    asset = Reference(
        Instrument,
        among=assets_and_bonds,
        required=False,
        label=_("asset"),
        help_text=_("All, if left out."),
    )
    to_account = AnyAccount(
        required=False,
        label=_("assets go to"),
        help_text=_("A deposit account of your own; your error account, if left out."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("account" in attrs) == ("non_payer" in attrs):
            raise serializers.ValidationError(
                {"account": _("Name an account, or else a participant.")}
            )
        return attrs


@operation(
    "restriction.impose",
    _("Restrict today's deliveries"),
    allowed=supervisors_or(Role.MC, Role.PNP, Role.PL, Role.AC),
    input=RestrictionInput,
)
def restriction_impose(
    *,
    actor: Actor,
    now: datetime,
    account: Account | None = None,
    non_payer: Participant | None = None,
    asset: Instrument | None = None,
    to_account: Account | None = None,
) -> Restriction:
    """The assets stay with the house, and go to the restrictor unless it lifts this by 18:30."""
    day = clock.business_date(cut_offs.check(now, timetable.RESTRICTIONS, rules.STL_44))
    netting.hold()
    restrictor = account.participant if account else actor.participant
    if non_payer and (
        non_payer.clearing_member_id != (restrictor or non_payer).pk or non_payer == restrictor
    ):
        raise Refused(
            rules.STL_44,
            _("A member restricts a participant that it clears, and the house a member."),
            field="non_payer",
        )
    if restrictor and restrictor.has_role(Role.PNP, Role.PL, Role.MC):
        _check_not_paid_directly(day, account, non_payer)
    restriction = Restriction(
        settlement_date=day,
        restrictor=restrictor,
        participant=non_payer,
        account=account,
        asset=asset,
        to_account=_own_deposit_account(restrictor, to_account) if restrictor else None,
    )
    restrictions.impose(restriction, now)
    return restriction


def _check_not_paid_directly(
    day: date, account: Account | None, non_payer: Participant | None
) -> None:
    specials = SpecialAccount.objects.filter(
        account=account, **{"participant": non_payer} if non_payer else {}
    )
    for paid in SpecialPayment.objects.filter(
        special_account__in=specials, settlement_date=day, amount__lt=0
    ):
        balance = special_accounts.balance_of(paid.special_account, day)
        if balance and balance.amount == paid.amount:
            raise Refused(rules.STL_35, _("It has paid through its special account."))


def _own_deposit_account(restrictor: Participant, named: Account | None) -> Account:
    account = (
        named or Account.objects.filter(participant=restrictor, type=AccountType.ERROR).first()
    )
    if account is None or account.holder != Account(participant=restrictor).holder:
        raise Refused(
            rules.STL_46,
            _("Name a deposit account that the restrictor holds itself."),
            field="to_account",
        )
    account = Directory().custodian_of(account) or account
    ledger.check_deposit_account(account, "to_account")
    return account


@operation(
    "restriction.lift",
    _("Lift"),
    allowed=anyone,
    target="restriction",
    offered=lambda restriction, actor: (
        restriction.status == RestrictionStatus.ACTIVE and actor.acts_for(restriction.restrictor_id)
    ),
)
def restriction_lift(*, actor: Actor, now: datetime, restriction: Restriction) -> Restriction:
    actor.must_act_for(restriction.restrictor_id)
    is_on_bond = restriction.asset and restriction.asset.is_bond
    limit = timetable.SELIC_CLOSE if is_on_bond else timetable.CLOSE
    cut_offs.check_limit(now, timetable.at(restriction.settlement_date, limit), rules.STL_45)
    if restriction.status != RestrictionStatus.ACTIVE:
        raise Refused(rules.STL_45, _("This restriction is not active."))
    day = restriction.settlement_date
    held_bonds = (
        visible(Withholding, actor)
        .filter(
            instruction__settlement_date=day, instruction__asset__in=runs.assets(DeliveryRun.SELIC)
        )
        .exclude(status=WithheldStatus.RELEASED)
    )
    if now > timetable.at(day, timetable.SELIC_CLOSE) and held_bonds.exists():
        warn(rules.STL_45, _("It is too late to release today's federal bonds."))
    restrictions.lift(restriction, now)
    return restriction


class DisposalInput(Input):
    to_account = Reference(
        Account,
        required=False,
        label=_("to account"),
        help_text=_("The investor's own, if left out."),
    )
    reason = Text(label=_("reason"))


@operation(
    "withholding.dispose",
    _("Hand over"),
    allowed=supervisors,
    input=DisposalInput,
    target="withholding",
    offered=lambda withholding, actor: withholding.status == WithheldStatus.KEPT,
)
def withholding_dispose(
    *,
    actor: Actor,
    now: datetime,
    withholding: Withholding,
    reason: str,
    to_account: Account | None = None,
) -> Withholding:
    """What the house kept goes to its buyer, or to the investor once the member has paid."""
    if withholding.status != WithheldStatus.KEPT:
        raise Conflict(_("The house does not have this asset to dispose of."))
    asset = withholding.instruction.asset
    if asset.is_bond and bonds.maturity_of(asset) <= clock.business_date(now):
        raise Conflict(bonds.matured(asset))
    if to_account:
        ledger.check_deposit_account(to_account, "to_account")
        if asset.is_bond:
            selic_links.check(to_account, rules.STL_46, "to_account")
    restrictions.send(now, {withholding: to_account.pk if to_account else None})
    return withholding
