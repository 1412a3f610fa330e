"""Cancelling a buy-in, when its debtor delivers after all."""

from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction

from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, LockPurpose, MovementKind
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.domain.directory import check_open
from clearing.settlement.domain import buy_ins, day_steps, timetable
from clearing.settlement.models import (
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    BuyInStatus,
    CancellationStatus,
)
from clearing.settlement.rules import fails as rules
from clearing.settlement.services.buy_ins import CLOSES, check_free, creditor_of, free_quantity
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.approvals import procedures
from marketops.approvals.for_parties import HouseReasonInput
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.money import to_cents
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

SAME_DAY = time_of_day(
    "buy_ins.same_day", _("A buy-in's cancellation settles that day if asked for by"), "11:00"
)
SELIC_SAME_DAY = time_of_day(
    "buy_ins.selic_same_day",
    _("A federal bond's buy-in is cancelled that day if asked for by"),
    "12:00",
)
CUSTODIAN = "custodian"


class BuyInCancellationInput(Input):
    buy_in = Reference(BuyIn)
    quantity = Quantity(required=False, help_text=_("All that is open, if left out."))


@operation(
    "buy_in_cancellation.request",
    _("Ask to cancel"),
    allowed=CARRIERS,
    input=BuyInCancellationInput,
)
def cancellation_request(
    *, actor: Actor, now: datetime, buy_in: BuyIn, quantity: int | None = None
) -> BuyInCancellation:
    """The custodian delivers, the creditor consents and the house approves, by 18:00 that day."""
    buy_in = locks.row(BuyIn, buy_in.pk)
    debtor = buy_in.debit.trading_account.participant
    if not actor.acts_for(debtor.pk):
        raise Refused(
            rules.STL_69,
            _("Only the debtor's participant asks to cancel a buy-in."),
            field="buy_in",
        )
    cut_offs.check_limit(now, cut_offs.on(buy_in.buy_by, CLOSES), rules.STL_66)
    vetoes.ask(
        positions_hooks.Request.BUY_IN_CANCELLATION, buy_in.asset_id, clock.business_date(now)
    )
    due_at = cut_offs.check(now, CLOSES, rules.STL_66)
    request = BuyInCancellation.objects.create(
        buy_in=buy_in, quantity=check_free(quantity, free_quantity(buy_in)), at=now
    )
    buy_ins.check_deliverable(buy_in, _settles_on(request, now), rules.STL_69)
    parties = [
        (buy_in.debit.account.participant, CUSTODIAN),
        *([(creditor_of(buy_in), "creditor")] if buy_in.credit else []),
        (None, "house"),
    ]
    summary = _("Cancel %(quantity)d %(asset)s of buy-in %(id)d") % {
        "quantity": request.quantity,
        "asset": buy_in.asset,
        "id": buy_in.pk,
    }
    PROCEDURE.start(
        request,
        actor=procedures.on_behalf(actor, debtor),
        now=now,
        summary=summary,
        stages=[[Party(party, role, due_at, Silence.REJECT)] for party, role in parties],
    )
    _set_status(request, CancellationStatus.REQUESTED, now)
    return request


def _is_to_deliver(request: BuyInCancellation, actor: Actor) -> bool:
    return request.status == CancellationStatus.REQUESTED and actor.acts_for(
        request.buy_in.debit.account.participant_id
    )


class BuyInDeliveryInput(HouseReasonInput):
    carteira = carteira_field()


@operation(
    "buy_in_cancellation.deliver",
    _("Deliver the asset"),
    allowed=supervisors_or(Role.AC),
    input=BuyInDeliveryInput,
    target="request",
    offered=_is_to_deliver,
)
def cancellation_deliver(
    *, actor: Actor, now: datetime, request: BuyInCancellation, carteira: str, reason: str = ""
) -> BuyInCancellation:
    """The house keeps it, or purpose 25 a bond. It comes back unless the others agree that day."""
    if not _is_to_deliver(request, actor):
        raise Refused(rules.STL_69, _("The debtor's custodian delivers, once."))
    approval, _subject = procedures.lock(request)
    cut_offs.check_limit(now, approval.awaiting[0].due_at, rules.STL_69)
    place, asset = ledger.Place(request.buy_in.debit.account, carteira), request.buy_in.asset
    check_open(place.account)
    with ledger.minding_collateral(now, place):
        ledger.require_free(place.account, asset, carteira, request.quantity)
        if asset.is_bond:
            _block(now, request, place)
        else:
            _move(now, request, carteira, -request.quantity)
    request.carteira = carteira
    _set_status(request, CancellationStatus.DELIVERED, now)
    procedures.answer(
        approval, request, approval.awaiting, approve=True, by=actor, now=now, reason=reason
    )
    return request


def _move(now: datetime, request: BuyInCancellation, carteira: str, quantity: int) -> None:
    """From the house to the debtor's carteira or, if negative, the other way."""
    leg = ledger.Leg(request.buy_in.debit.account_id, request.buy_in.asset_id, carteira, quantity)
    ledger.exchange_with_house(MovementKind.BUY_IN, now, [leg])


def _block(now: datetime, request: BuyInCancellation, source: ledger.Place) -> None:
    asset, blocked = request.buy_in.asset, source._replace(carteira=Carteira.BUY_IN_BLOCK)
    ledger.move(now, asset, request.quantity, source, blocked)
    AssetLock.objects.create(
        **blocked._asdict(),
        asset=asset,
        quantity=request.quantity,
        purpose=LockPurpose.BUY_IN,
        owner=request.pk,
    )


def _unblock(now: datetime, request: BuyInCancellation, status: Status) -> None:
    """The bonds go to the house, like any other asset, or end the repo that the house made."""
    AssetLock.objects.filter(purpose=LockPurpose.BUY_IN, owner=request.pk).delete()
    if request.buy_in.credit or status != Status.APPROVED:
        _move(now, request, Carteira.BUY_IN_BLOCK, -request.quantity)
    else:
        ledger.exchange_with_outside(
            MovementKind.BUY_IN,
            now,
            account=request.buy_in.debit.account,
            asset=request.buy_in.asset,
            carteira=Carteira.BUY_IN_BLOCK,
            quantity=-request.quantity,
        )


def _check_approval(request: BuyInCancellation, steps: Sequence[Step]) -> None:
    if any(step.role == CUSTODIAN for step in steps):
        raise Refused(
            rules.STL_69, _("Open cancellation %(id)d and deliver the asset.") % {"id": request.pk}
        )
    buy_ins.check_deliverable(request.buy_in, _settles_on(request, clock.now()), rules.STL_69)


def _settles_on(request: BuyInCancellation, now: datetime) -> date:
    today = clock.business_date(now)
    limit = SELIC_SAME_DAY if request.buy_in.asset.is_bond else SAME_DAY
    is_in_time = request.at <= cut_offs.on(today, limit) and now < timetable.at(
        today, timetable.FINAL_BALANCES
    )
    return (
        today
        if is_in_time and not day_steps.is_done(today, timetable.FINAL_BALANCES)
        else calendars.exchange().shift(today, 1)
    )


def _decided(request: BuyInCancellation, status: Status, now: datetime) -> None:
    buy_in, quantity = request.buy_in, request.quantity
    is_delivered = request.status == CancellationStatus.DELIVERED
    if is_delivered and buy_in.asset.is_bond:
        _unblock(now, request, status)
    if status != Status.APPROVED:
        if is_delivered:
            _move(now, request, request.carteira, quantity)
        _set_status(request, CancellationStatus(status.value), now)
        return
    outcome = BuyInOutcome(
        buy_in=buy_in,
        kind=BuyInStatus.CANCELLED,
        quantity=quantity,
        creditor_amount=-buy_in.value_of(quantity),
        debtor_amount=to_cents(Fraction(buy_in.debtor_price) * quantity),
        settlement_date=_settles_on(request, now),
    )
    buy_ins.conclude(now, [outcome])
    request.outcome = outcome
    # The house's own buy-in leaves nothing to hand over.
    _set_status(
        request, CancellationStatus.EFFECTIVE if buy_in.credit else CancellationStatus.SETTLED, now
    )


def _set_status(request: BuyInCancellation, status: CancellationStatus, now: datetime) -> None:
    request.status = status
    request.save(update_fields=["status", "carteira", "outcome"])
    readers = [request.buy_in.creditor_id, request.buy_in.debit.trading_account.participant_id]
    feed.publish_to(
        now,
        f"buy_in_cancellation.{status}",
        readers,
        {"id": request.pk, "buy_in": request.buy_in_id},
    )


PROCEDURE = Procedure(
    "buy_in_cancellation", BuyInCancellation, _decided, rules.STL_69, check_approval=_check_approval
)
