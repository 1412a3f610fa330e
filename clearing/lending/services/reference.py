"""Lending's reference data: assets' terms, fees, bans, access, lots and statement choices."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q, Sum
from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.models import Holding
from clearing.lending.domain import offer_book
from clearing.lending.domain.terms import Rate
from clearing.lending.models import (
    EtfLot,
    LendingAccess,
    LendingBan,
    LendingFee,
    LendingTerms,
    Loan,
    LoanOffer,
    Medium,
    StatementChoice,
    Tariff,
)
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Account, Instrument, Investor
from clearing.registry.queries import accounts_of, assets_and_bonds
from marketops import inputs
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Connection, Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Percent, Quantity, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed
from marketops.timekeeping import clock


class LendingTermsInput(Input):
    asset = Reference(Instrument, among=assets_and_bonds, label=_("asset"))
    eligible = serializers.BooleanField(default=True, initial=True, label=_("eligible"))
    min_rate = Rate(default=None, label=_("lowest rate, % a year"))
    max_rate = Rate(default=None, label=_("highest rate, % a year"))
    tender_offer_until = Day(default=None, label=_("tender offer until"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["max_rate"] and (attrs["min_rate"] or 0) > attrs["max_rate"]:
            raise serializers.ValidationError({"max_rate": _("It is below the lowest rate.")})
        return attrs


@operation(
    "lending_terms.set", _("Set an asset's terms"), allowed=supervisors, input=LendingTermsInput
)
def lending_terms_set(
    *, actor: Actor, now: datetime, asset: Instrument, **given: Any
) -> LendingTerms:
    """They replace the earlier ones, whole. An ineligible asset's offers are cancelled."""
    ledger.hold()
    stored, _created = LendingTerms.objects.update_or_create(asset=asset, defaults=given)
    if not stored.eligible:
        offer_book.cancel_by_house(
            LoanOffer.objects.filter(asset=asset), now, _("The asset is no longer eligible.")
        )
    feed.announce(now, "lending_terms.set", {"asset": asset.symbol, **given})
    return stored


class LendingFeeInput(Input):
    tariff = serializers.ChoiceField(Tariff.choices, label=_("tariff"))
    valid_from = Day(label=_("for loans that start from"))
    trading_share = Percent(label=_("trading: % of the rate"))
    trading_floor = Percent(label=_("trading: floor, % a year"))
    trading_cap = Percent(label=_("trading: cap, % a year"))
    post_trading_share = Percent(label=_("post-trading: % of the rate"))
    post_trading_floor = Percent(label=_("post-trading: floor, % a year"))
    post_trading_cap = Percent(label=_("post-trading: cap, % a year"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for fee in ("trading", "post_trading"):
            if attrs[f"{fee}_floor"] > attrs[f"{fee}_cap"]:
                raise serializers.ValidationError({f"{fee}_cap": _("It is below the floor.")})
        return attrs


@operation("lending_fee.set", _("Add a line"), allowed=supervisors, input=LendingFeeInput)
def lending_fee_set(
    *, actor: Actor, now: datetime, tariff: str, valid_from: date, **figures: Decimal
) -> LendingFee:
    """Loans that have started keep the fees that they started with."""
    ledger.hold()
    if (
        valid_from < clock.business_date(now)
        or Loan.objects.filter(tariff=tariff, start_date__gte=valid_from).exists()
    ):
        raise Invalid(
            _("Give a day that has not passed, and on which no such loan has started."),
            field="valid_from",
        )
    feed.announce(now, "lending_fee.set", {"tariff": tariff, "valid_from": valid_from, **figures})
    return LendingFee.objects.create(tariff=tariff, valid_from=valid_from, **figures)


class BanInput(Input):
    participant = Reference(Participant)
    account = Reference(Account, required=False, help_text=_("All of its accounts, if left out."))
    reason = Text(label=_("reason"))


@operation("lending_ban.impose", _("Shut a party out"), allowed=supervisors, input=BanInput)
def ban_impose(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    reason: str,
    account: Account | None = None,
) -> LendingBan:
    """Its offers are cancelled and it makes no new loan. Those that it has go on."""
    if account and account.participant != participant:
        raise Invalid(
            _("%(account)s is another participant's account.") % {"account": account},
            field="account",
        )
    accounts = Account.objects.filter(pk=account.pk) if account else accounts_of(participant)
    offers = LoanOffer.objects.filter(
        Q(party__account__in=accounts) | Q(party__named_account__in=accounts)
    )
    offer_book.cancel_by_house(offers, now, _("Cancelled by the house."))
    ban = LendingBan.objects.create(participant=participant, account=account, reason=reason, at=now)
    feed.publish(now, "lending_ban.imposed", participant.pk, {"id": ban.pk, "reason": reason})
    return ban


@operation(
    "lending_ban.lift",
    _("Lift"),
    allowed=supervisors,
    target="ban",
    offered=lambda ban, actor: not ban.lifted_at,
)
def ban_lift(*, actor: Actor, now: datetime, ban: LendingBan) -> LendingBan:
    if ban.lifted_at:
        raise Conflict(_("This ban is already lifted."))
    ban.lifted_at = now
    ban.save(update_fields=["lifted_at"])
    feed.publish(now, "lending_ban.lifted", ban.participant_id, {"id": ban.pk})
    return ban


class LendingAccessInput(Input):
    example = {"connection": 2}

    connection = Reference(Connection)
    account = Reference(Account)
    may_view = serializers.BooleanField(default=True, initial=True, label=_("may view"))
    may_enter = serializers.BooleanField(default=False, label=_("may enter"))
    may_amend = serializers.BooleanField(default=False, label=_("may amend and cancel"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["connection"].participant_id != attrs["account"].participant_id:
            raise serializers.ValidationError(
                {"account": _("It is not at the connection's participant.")}
            )
        if not attrs["may_view"] and (attrs["may_enter"] or attrs["may_amend"]):
            raise serializers.ValidationError(
                {"may_view": _("Whoever enters or amends offers must see them.")}
            )
        return attrs


@operation(
    "lending_access.set", _("Set a connection's access"), allowed=CARRIERS, input=LendingAccessInput
)
def lending_access_set(
    *, actor: Actor, now: datetime, connection: Connection, account: Account, **rights: bool
) -> LendingAccess:
    """It binds order-entry connections, which otherwise have no access to the loan book."""
    actor.must_act_for(account.participant_id)
    feed.publish(
        now,
        "lending_access.set",
        account.participant_id,
        {"connection": connection.pk, "account": account.code, **rights},
    )
    return LendingAccess.objects.update_or_create(
        connection=connection, account=account, defaults=rights
    )[0]


class LotInput(Input):
    example = {"asset": "IMAB11"}

    account = Reference(Account, label=_("deposit account"))
    asset = Reference(
        Instrument,
        among=lambda actor: Instrument.objects.filter(fixed_income=True, bond_type=None),
        label=_("asset"),
    )
    acquired_on = Day(label=_("acquired on"))
    price = inputs.Price()
    quantity = Quantity()


@operation("etf_lot.declare", _("Declare a lot"), allowed=supervisors_or(Role.AC), input=LotInput)
def lot_declare(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    asset: Instrument,
    quantity: int,
    **acquisition: Any,
) -> EtfLot:
    """When and at what price units that the account holds were acquired."""
    actor.must_act_for(account.participant_id)
    ledger.hold()
    held, declared = (
        rows.aggregate(total=Sum("quantity", default=0))["total"]
        for rows in (
            Holding.objects.filter(account=account, asset=asset),
            EtfLot.objects.filter(account=account, asset=asset, loan=None),
        )
    )
    if declared + quantity > held:
        raise Conflict(
            _("%(account)s holds %(held)d, and has lots for %(declared)d of them.")
            % {"account": account, "held": held, "declared": declared},
            field="quantity",
        )
    lot = EtfLot.objects.create(account=account, asset=asset, quantity=quantity, **acquisition)
    feed.publish(now, "etf_lot.declared", account.participant_id, {"id": lot.pk})
    return lot


@operation(
    "etf_lot.remove",
    _("Remove"),
    allowed=supervisors_or(Role.AC),
    target="lot",
    offered=lambda lot, actor: bool(lot.quantity and not lot.loan_id),
)
def lot_remove(*, actor: Actor, now: datetime, lot: EtfLot) -> EtfLot:
    """For units that were sold or moved away, or declared by mistake."""
    actor.must_act_for(lot.account.participant_id)
    if lot.loan_id:
        raise Conflict(_("This lot is out on loan."))
    lot.quantity = 0
    lot.save(update_fields=["quantity"])
    feed.publish(now, "etf_lot.removed", lot.account.participant_id, {"id": lot.pk})
    return lot


class StatementChoiceInput(Input):
    participant = Reference(Participant, required=False)
    investor = Reference(Investor)
    medium = serializers.ChoiceField(Medium.choices, label=_("sent as"))


@operation(
    "statement_choice.set",
    _("Record an investor's choice"),
    allowed=CARRIERS,
    input=StatementChoiceInput,
)
def statement_choice_set(
    *,
    actor: Actor,
    now: datetime,
    investor: Investor,
    medium: str,
    participant: Participant | None = None,
) -> StatementChoice:
    """For the statements issued from now on. Without a choice they are electronic."""
    party = actor.party(participant)
    feed.publish(
        now, "statement_choice.set", party.pk, {"investor": investor.document, "medium": medium}
    )
    return StatementChoice.objects.update_or_create(
        participant=party, investor=investor, defaults={"medium": medium}
    )[0]
