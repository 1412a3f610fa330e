"""A forward buyer's requests: early settlement, or a custodian for the delivery at maturity."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.models import ObligationKind
from clearing.derivatives.domain import forward_terms
from clearing.derivatives.models import Forward, ForwardSettlement, SettlementStatus, Timing
from clearing.derivatives.rules import forwards as rules
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import closures, transfers, vetoes
from clearing.positions.domain.request_items import (
    CARRIERS,
    check_holders_deposit_account,
    custodian_of,
)
from clearing.positions.models import Closure, Position, PositionKind
from clearing.registry.domain.directory import check_open
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account
from marketops import money
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.approvals.services import AnswerInput
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day, values_on, whole_number
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

REQUESTS_CLOSE = time_of_day("forwards.requests_close", _("Requests on forwards close"), "19:30")
UNCOVERED_WAIT = whole_number(
    "forwards.uncovered_days",
    _("Business days before an uncovered forward may settle early"),
    7,
    least=1,
    most=30,
)
DAYS = {Timing.ONE_DAY: 1, Timing.TWO_DAYS: 2}
STANDING = (SettlementStatus.PENDING, SettlementStatus.EFFECTIVE, SettlementStatus.CANCEL_REQUESTED)


class SettlementInput(Input):
    position = Reference(Position)
    timing = serializers.ChoiceField(Timing.choices, label=_("when"))
    quantity = Quantity(required=False, help_text=_("All that is left, if left out."))
    deposit_account = AnyAccount(required=False, label=_("deliver at"))


@operation("forward.settle", _("Settle early, or direct"), allowed=CARRIERS, input=SettlementInput)
def forward_settle(
    *,
    actor: Actor,
    now: datetime,
    position: Any,
    timing: str,
    quantity: int | None = None,
    deposit_account: Account | None = None,
) -> ForwardSettlement:
    """It is effective at once, unless another custodian must approve."""
    if (
        position.kind != PositionKind.FORWARD
        or position.leg < 0
        or not actor.acts_for(position.account.participant_id)
    ):
        raise Refused(
            rules.POS_37, _("This is not a forward that you carry for its buyer."), field="position"
        )
    due_at = cut_offs.check(now, REQUESTS_CLOSE, rules.POS_47)
    ledger.hold()
    position.refresh_from_db()
    account, today, free = (
        position.account,
        clock.business_date(now),
        transfers.free_quantity(position),
    )
    check_open(account)
    quantity = quantity or free
    if not 0 < quantity <= free:
        raise Refused(
            rules.POS_37,
            _("%(free)d of this forward are neither settled nor in another request.")
            % {"free": free},
            field="quantity",
        )
    request = ForwardSettlement(
        position=position,
        timing=timing,
        quantity=quantity,
        deposit_account=deposit_account,
        date=today,
        amount=-forward_terms.value_of(position.price, quantity, position.instrument),
    )
    is_early = timing != Timing.MATURITY
    _check_custody(request)
    (_settle_early if is_early else _direct)(request, free)
    if is_early:
        asset_id = position.instrument.underlying_id
        vetoes.ask(
            positions_hooks.Request.FORWARD_SETTLEMENT,
            asset_id,
            today,
            contract=position.contract,
            settles=request.settlement_date,
        )
    summary = _("Receive %(quantity)d %(asset)s of a forward in %(account)s on %(day)s") % {
        "quantity": quantity,
        "asset": position.asset,
        "account": deposit_account or account,
        "day": request.settlement_date,
    }
    CUSTODY.start(
        request,
        actor=procedures.on_behalf(actor, account.participant),
        now=now,
        summary=summary,
        stages=[_custodian(request, due_at)],
    )
    return request


def _check_custody(request: ForwardSettlement) -> None:
    if request.deposit_account:
        rule = rules.POS_45 if request.timing == Timing.MATURITY else rules.POS_40
        check_holders_deposit_account(request.position.account, request.deposit_account, rule)


def _custodian(request: ForwardSettlement, due_at: datetime) -> list[Party]:
    return (
        custodian_of(request.deposit_account, request.position.account, due_at)
        if request.deposit_account
        else []
    )


def _direct(request: ForwardSettlement, free: int) -> None:
    position = request.position
    assert position.maturity
    if (
        position.contract_number is None
        or request.date >= position.maturity
        or request.quantity != free
        or not request.deposit_account
    ):
        raise Refused(
            rules.POS_45,
            _("Name a deposit account for the whole quantity, from T+1 to the eve of maturity."),
        )
    if ForwardSettlement.objects.filter(
        position=position, timing=Timing.MATURITY, status__in=STANDING
    ).exists():
        raise Refused(rules.POS_45, _("This delivery is already directed. Cancel that first."))
    request.settlement_date = position.maturity
    request.save()


def _settle_early(request: ForwardSettlement, free: int) -> None:
    position, calendar = request.position, calendars.exchange()
    forward = Forward.objects.get(pk=position.contract)
    sellers = list(
        Position.objects.filter(
            kind=PositionKind.FORWARD, contract=forward.pk, quantity__lt=0
        ).order_by("pk")
    )
    is_covered = not any(each.uncovered for each in sellers)
    first = calendar.shift(
        forward.date, 1 if is_covered else values_on(request.date)[UNCOVERED_WAIT]
    )
    if request.date < first:
        raise Refused(
            rules.POS_38,
            _("As it is covered now, this forward can be settled early from %(day)s.")
            % {"day": first},
        )
    if not is_covered and request.quantity != free:
        raise Refused(
            rules.POS_38,
            _("This forward is not fully covered, so it settles early only whole."),
            field="quantity",
        )
    request.settlement_date = calendar.shift(request.date, DAYS[Timing(request.timing)])
    if request.settlement_date > forward.maturity:
        raise Refused(
            rules.POS_39,
            _("It would settle after its maturity, %(day)s.") % {"day": forward.maturity},
            field="timing",
        )
    request.save()
    left, shares = request.quantity, {}
    for seller in sellers:
        if taken := min(left, -seller.quantity - seller.committed_quantity):
            left, shares[seller.pk] = left - taken, taken
    amounts = money.split(-request.amount, list(shares.values()))
    parts = [
        closures.Part(key, request.settlement_date, share, amount, request.pk)
        for (key, share), amount in zip(shares.items(), amounts, strict=True)
    ]
    bought = closures.Part(
        position.pk,
        request.settlement_date,
        request.quantity,
        request.amount,
        request.pk,
        request.deposit_account_id,
    )
    closures.schedule(ObligationKind.FORWARD, [bought, *parts])


def _closures_of(request: ForwardSettlement) -> QuerySet[Closure]:
    return closures.of_request(ObligationKind.FORWARD, request.pk)


def _sellers(request: ForwardSettlement) -> list[Participant]:
    legs = _closures_of(request).filter(position__leg__lt=0)
    return list(
        Participant.objects.filter(pk__in=legs.values("position__account__participant")).order_by(
            "pk"
        )
    )


def _set_status(request: ForwardSettlement, status: SettlementStatus, now: datetime) -> None:
    readers = [request.position.account.participant_id, *(each.pk for each in _sellers(request))]
    if status not in STANDING:
        closures.cancel(_closures_of(request))
    request.status = status
    request.save(update_fields=["status"])
    data = {
        "id": request.pk,
        "contract": request.position.contract,
        "quantity": request.quantity,
        "settlement_date": request.settlement_date,
    }
    feed.publish_to(now, f"forward_settlement.{status}", readers, data)


def _decided(request: ForwardSettlement, status: Status, now: datetime) -> None:
    _set_status(
        request,
        SettlementStatus.EFFECTIVE if status == Status.APPROVED else SettlementStatus(status.value),
        now,
    )


CUSTODY = Procedure(
    "forward_settlement",
    ForwardSettlement,
    _decided,
    rules.POS_40,
    check_approval=lambda request, steps: _check_custody(request),
    late_rule=rules.POS_47,
)


def _may_cancel(request: ForwardSettlement, actor: Actor) -> bool:
    is_open = request.status in (SettlementStatus.PENDING, SettlementStatus.EFFECTIVE)
    return is_open and actor.acts_for(request.position.account.participant_id)


@operation(
    "forward_settlement.cancel",
    _("Cancel"),
    allowed=CARRIERS,
    input=AnswerInput,
    target="request",
    offered=_may_cancel,
    shows_reason=True,
)
def forward_settlement_cancel(
    *, actor: Actor, now: datetime, request: ForwardSettlement, reason: str
) -> ForwardSettlement:
    """It stands unless all who must agree do so that day."""
    account, today = request.position.account, clock.business_date(now)
    actor.must_act_for(account.participant_id)
    due_at = cut_offs.check(now, REQUESTS_CLOSE, rules.POS_47)
    is_early = request.timing != Timing.MATURITY
    if not _may_cancel(request, actor) or today >= request.settlement_date:
        raise Refused(
            rules.POS_44 if is_early else rules.POS_46,
            _("This request can no longer be cancelled."),
        )
    if request.status == SettlementStatus.PENDING:
        procedures.close(procedures.lock(request)[0], request, Status.CANCELLED, now)
        return request
    parties = _custodian(request, due_at)
    if is_early and today > request.date:
        parties += [
            Party(each, "seller", due_at, Silence.REJECT)
            for each in _sellers(request)
            if each != account.participant
        ]
    _set_status(request, SettlementStatus.CANCEL_REQUESTED, now)
    summary = _("Cancel the settlement of forward %(contract)d on %(day)s") % {
        "contract": request.position.contract,
        "day": request.settlement_date,
    }
    CANCELLATION.start(
        request,
        actor=procedures.on_behalf(actor, account.participant),
        now=now,
        summary=summary,
        stages=[parties],
    )
    return request


def _cancellation_decided(request: ForwardSettlement, status: Status, now: datetime) -> None:
    _set_status(
        request,
        SettlementStatus.CANCELLED if status == Status.APPROVED else SettlementStatus.EFFECTIVE,
        now,
    )


CANCELLATION = Procedure(
    "forward_cancellation",
    ForwardSettlement,
    _cancellation_decided,
    rules.POS_44,
    late_rule=rules.POS_47,
)
