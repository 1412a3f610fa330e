"""A custodian's requests to move bonds and cash, and the central bank's answers."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models import Deposit, Withdrawal
from clearing.custody.models.carteiras import Carteira
from clearing.custody.rules import REP_8
from clearing.custody.services import deposits
from clearing.registry import queries as registry_queries
from clearing.registry.domain import bonds, delisting, selic_links
from clearing.registry.domain.directory import check_may_grow, check_open
from clearing.registry.domain.link_ends import CARRIERS
from clearing.registry.domain.other_firms import AnyAccount, may_have_one_holder
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, AccountType, Instrument
from clearing.registry.rules import REP_9
from clearing.selic import rules
from clearing.selic.domain import orders
from clearing.selic.models import (
    OrderKind,
    OrderStatus,
    RehearsedAnswer,
    SelicOrder,
    SelicRehearsal,
)
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Quantity, Reference, Text
from marketops.operations import Operation, operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Conflict, Forbidden, Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import clock
from marketops.timekeeping.models import CalendarName

REQUESTS_CLOSE = time_of_day("selic.requests_close", _("SELIC orders are asked for until"), "18:15")
CASH = (OrderKind.CASH_DEPOSIT, OrderKind.CASH_WITHDRAWAL)
COLLATERAL = (OrderKind.PLEDGE, OrderKind.RELEASE)
TRANSFERS: dict[str, tuple[Operation[..., Any], str]] = {
    OrderKind.BOND_DEPOSIT: (deposits.asset_deposit, "deposit"),
    OrderKind.BOND_WITHDRAWAL: (deposits.asset_withdraw, "withdrawal"),
}


class SelicOrderInput(Input):
    example = {"kind": "cash_deposit", "amount": "1000000.00"}
    seldom_used = ("collateral_account",)

    kind = serializers.ChoiceField(
        [(each.value, each.label) for each in OrderKind if each != OrderKind.PASS_THROUGH],
        label=_("kind"),
    )
    account = Reference(Account, label=_("deposit account"))
    asset = Reference(Instrument, among=registry_queries.bonds, required=False, label=_("bond"))
    quantity = Quantity(required=False)
    amount = Amount(required=False, label=_("or cash"))
    collateral_account = AnyAccount(
        required=False,
        label=_("collateral account"),
        help_text=_("The investor's account at its PNP or PL. The deposit account, if left out."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        needed = {"amount"} if attrs["kind"] in CASH else {"asset", "quantity"}
        optional = {"collateral_account"} if attrs["kind"] in COLLATERAL else set()
        errors = dict.fromkeys(needed - attrs.keys(), _("This kind of order needs it."))
        foreign = attrs.keys() - needed - optional - {"kind", "account"}
        if errors := errors | dict.fromkeys(foreign, _("This kind of order has none.")):
            raise serializers.ValidationError(errors)
        return attrs


@operation(
    "selic_order.request",
    _("Move bonds or cash"),
    allowed=deposits.CUSTODIANS,
    input=SelicOrderInput,
)
def order_request(
    *, actor: Actor, now: datetime, kind: OrderKind, account: Account, **what: Any
) -> SelicOrder:
    """It is pending until SELIC, or the STR for cash, has answered. A sandbox answers at once.

    Collateral at another participant first awaits that participant.
    """
    if kind in TRANSFERS:
        ask, name = TRANSFERS[kind]
        made = ask(actor=actor, now=now, account=account, carteira=Carteira.FREE, **what)
        return SelicOrder.objects.get(**{name: made})
    actor.must_act_for(account.participant_id)
    actor.must_be_active()
    order = SelicOrder(kind=kind, account=account, **what)
    if kind in COLLATERAL:
        order.collateral_account = order.collateral_account or account
        _ask_to_move_collateral(order, actor, now)
    else:
        _deposit_or_withdraw(order, now, is_deposit=kind == OrderKind.CASH_DEPOSIT)
    return order


def send_transfer(transfer: Deposit | Withdrawal, now: datetime, **signal: Any) -> None:
    is_deposit = isinstance(transfer, Deposit)
    kind = OrderKind.BOND_DEPOSIT if is_deposit else OrderKind.BOND_WITHDRAWAL
    if transfer.carteira != Carteira.FREE:
        detail = _("Federal bonds come in and go out through purpose 21, which is 2101-6.")
        raise Refused(REP_9 if is_deposit else rules.REP_10, detail, field="carteira")
    order = SelicOrder(
        kind=kind,
        account=transfer.account,
        asset=transfer.asset,
        quantity=transfer.quantity,
        **{TRANSFERS[kind][1]: transfer},
    )
    _deposit_or_withdraw(order, now, is_deposit=is_deposit)


def _store(order: SelicOrder, now: datetime, rule: Rule) -> datetime:
    """Returns the time at which that day's requests close."""
    assert order.account
    closes_at = cut_offs.check(now, REQUESTS_CLOSE, rules.REP_2, CalendarName.BANKING)
    ledger.hold()
    ledger.check_deposit_account(order.account)
    selic_links.check(order.account, rule)
    if order.asset:
        bonds.check_not_matured(order.asset, clock.business_date(now), rule)
    order.participant, order.at = order.account.participant, now
    order.status = OrderStatus.AWAITING_APPROVAL
    order.save()
    return closes_at


def _deposit_or_withdraw(order: SelicOrder, now: datetime, *, is_deposit: bool) -> None:
    assert order.account
    _store(order, now, REP_9 if is_deposit else rules.REP_10)
    if not is_deposit:
        orders.block(order, rules.REP_10)
    else:
        check_may_grow(order.account, "account")
        if order.asset and order.quantity:
            delisting.check_listed([order.asset], REP_9, "asset")
            Headroom(order.participant_id).take(order.asset, order.quantity)
    orders.send(order, now)


def _ask_to_move_collateral(order: SelicOrder, actor: Actor, now: datetime) -> None:
    assert order.collateral_account
    closes_at, named = _store(order, now, REP_8), order.collateral_account.participant
    _check_collateral_account(order)
    if order.kind == OrderKind.PLEDGE:
        orders.block(order, REP_8)
    parties = [Party(named, "participant", closes_at, Silence.REJECT)]
    if is_another := named != order.participant:
        orders.set_status(order, OrderStatus.AWAITING_APPROVAL, now)
    what = f": {order.quantity} {order.asset} · {order.collateral_account}"
    CONSENT.start(
        order,
        actor=procedures.on_behalf(actor, order.participant),
        now=now,
        summary=concat(order.get_kind_display(), what),
        stages=[parties if is_another else []],
    )


def _check_collateral_account(order: SelicOrder, steps: Sequence[Step] = ()) -> None:
    """Another firm's account passes unseen, and is checked again when that firm approves."""
    account, named = order.account, order.collateral_account
    assert account
    assert named
    is_carried = named.participant.has_role(*CARRIERS) and named.type != AccountType.SELIC
    if not (is_carried and may_have_one_holder(account, named)):
        detail = _("%(account)s is not this investor's account at a PNP or a PL.")
        raise Refused(REP_8, detail % {"account": named}, field="collateral_account")
    check_open(named, "collateral_account")


def _decided(order: SelicOrder, status: Status, now: datetime) -> None:
    ledger.hold()
    if status != Status.APPROVED:
        orders.close(order, OrderStatus(status.value), now)
        return
    if order.kind == OrderKind.RELEASE:
        # The bonds stop counting as collateral now, and stay blocked until SELIC answers.
        assert order.collateral_account
        orders.check_free(order, Place(order.collateral_account, Carteira.COLLATERAL), REP_8)
        orders.move_collateral(order, now, pledges=False)
        orders.block(order, REP_8)
    orders.send(order, now)


CONSENT = Procedure(
    "selic_order", SelicOrder, _decided, REP_8, check_approval=_check_collateral_account
)


def _is_pending(order: SelicOrder, actor: Actor) -> bool:
    return order.status == OrderStatus.PENDING


def _check_pending(order: SelicOrder) -> None:
    ledger.hold()
    if order.status != OrderStatus.PENDING:
        detail = _("This order does not await the central bank: %(status)s.")
        raise Conflict(detail % {"status": order.get_status_display()})


@operation(
    "selic_order.confirm",
    _("Record its confirmation"),
    allowed=supervisors,
    target="order",
    offered=_is_pending,
)
def order_confirm(*, actor: Actor, now: datetime, order: SelicOrder) -> SelicOrder:
    """SELIC has moved the bonds, or the STR the cash."""
    _check_pending(order)
    orders.confirm(order, now)
    return order


class SelicRefusalInput(Input):
    reason = Text(label=_("reason"), help_text=_("The custodian reads it."))


@operation(
    "selic_order.refuse",
    _("Record its refusal"),
    allowed=supervisors,
    input=SelicRefusalInput,
    target="order",
    offered=lambda order, actor: _is_pending(order, actor) and orders.may_fail(order),
)
def order_refuse(*, actor: Actor, now: datetime, order: SelicOrder, reason: str) -> SelicOrder:
    """The central bank refused it, or closed without matching it. What it blocked is free again."""
    _check_pending(order)
    if not orders.may_fail(order):
        raise Conflict(_("The custodian is still owed this. Send it again, and then confirm it."))
    orders.close(order, OrderStatus.FAILED, now, concat(reason))
    return order


class SelicRehearsalInput(Input):
    participant = Reference(Participant, required=False, label=_("custodian"))
    answer = serializers.ChoiceField(RehearsedAnswer.choices, label=_("the central bank"))


@operation(
    "selic_rehearsal.set",
    _("Set the sandbox's answer"),
    allowed=deposits.CUSTODIANS,
    input=SelicRehearsalInput,
)
def rehearsal_set(
    *, actor: Actor, now: datetime, answer: str, participant: Participant | None = None
) -> SelicRehearsal:
    """For the custodian's pending orders, and all its later ones."""
    if not clock.read().sandbox:
        raise Forbidden(_("This data set is live. Only a sandbox plays the central bank."))
    custodian = actor.party(participant)
    ledger.hold()
    rehearsal, _created = SelicRehearsal.objects.update_or_create(
        participant=custodian, defaults={"answer": answer}
    )
    feed.publish(now, "selic_rehearsal.set", custodian.pk, {"answer": answer})
    waiting = SelicOrder.objects.filter(participant=custodian, status=OrderStatus.PENDING)
    for order in waiting.order_by("pk"):
        orders.answer_in_sandbox(order, now)
    return rehearsal
