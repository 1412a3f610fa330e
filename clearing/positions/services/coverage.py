"""Cover by request: given, withdrawn, or moved between positions."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Sum
from rest_framework import serializers
from rest_framework.fields import empty

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.positions import hooks
from clearing.positions.domain import cover, kinds, risk
from clearing.positions.domain.request_items import (
    CARRIERS,
    ItemInput,
    check_holders_deposit_account,
    custodian_of,
    read_items,
)
from clearing.positions.models import (
    CoverAction,
    CoverageItem,
    CoverageRequest,
    CoverStatus,
    Position,
)
from clearing.positions.rules import coverage as rules
from clearing.registry.domain.directory import Directory, check_open
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Status, Step
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, rows_of
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Problem, Refused
from marketops.records import feed
from marketops.timekeeping.models import CalendarName

REQUESTS_CLOSE = time_of_day("coverage.requests_close", _("Requests for cover close"), "19:30")
BOND_REQUESTS_CLOSE = time_of_day(
    "coverage.bond_requests_close", _("Requests for cover in federal bonds close"), "18:00"
)

Lines = Sequence[tuple[Position, int]]


class CoverageInput(Input):
    seldom_used = ("freed", "deposit_account")

    action = serializers.ChoiceField(CoverAction.choices, label=_("action"))
    account = Reference(Account)
    items = rows_of(ItemInput, _("positions"))
    carteira = carteira_field(
        default=empty,
        required=False,
        initial=Carteira.FREE.value,
        help_text=_("Where cover comes from, or goes to. The cover carteira, if left out."),
    )
    freed = rows_of(ItemInput, _("in a swap, the positions that lose their cover"), required=False)
    deposit_account = AnyAccount(required=False, label=_("deposit account"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("freed")) != (attrs["action"] == CoverAction.SWAP):
            raise serializers.ValidationError(
                {"freed": _("A swap needs these, and no other request takes them.")}
            )
        return attrs


@operation("coverage.request", _("Cover or uncover"), allowed=CARRIERS, input=CoverageInput)
def coverage_request(
    *,
    actor: Actor,
    now: datetime,
    action: str,
    account: Account,
    items: list[dict[str, Any]],
    freed: Sequence[Mapping[str, Any]] = (),
    carteira: str | None = None,
    deposit_account: Account | None = None,
) -> CoverageRequest:
    """Takes effect at once unless another custodian must approve.

    It is cancelled if too few assets are free.
    """
    actor.must_act_for(account.participant_id)
    is_bond = items[0]["position"].instrument.is_bond
    due_at = (
        cut_offs.check(now, BOND_REQUESTS_CLOSE, rules.POS_69, CalendarName.BANKING)
        if is_bond
        else cut_offs.check(now, REQUESTS_CLOSE, rules.POS_69)
    )
    ledger.hold()
    lines = read_items(account, [*items, *freed])
    named, giving = lines[: len(items)], lines[len(items) :]
    covering, freeing = ([], named) if action == CoverAction.WITHDRAW else (named, giving)
    first = named[0][0]
    deposit_account = (
        deposit_account
        or kinds.of(first).usual_deposit_account(first)
        or _usual_deposit_account(account, freeing)
    )
    _check_positions(deposit_account, covering, freeing)
    check_holders_deposit_account(account, deposit_account, rules.POS_61)
    asset, own = named[0][0].asset, _cover_carteira(named)
    assert asset
    if is_bond:
        if carteira not in (None, Carteira.FREE):
            detail = _("A federal bond's cover comes from purpose 21, and goes back there.")
            raise Refused(rules.POS_62, detail, field="carteira")
        carteira = Carteira.FREE
    if carteira not in (None, Carteira.FREE, Carteira.COLLATERAL, own):
        raise Refused(
            rules.POS_60 if covering else rules.POS_64,
            _("Name 2101-6, 2390-6 or %(own)s.") % {"own": own},
            field="carteira",
        )
    request = CoverageRequest.objects.create(
        action=action,
        account=account,
        deposit_account=deposit_account,
        asset=asset,
        carteira=carteira or own,
        at=now,
    )
    CoverageItem.objects.bulk_create(
        CoverageItem(
            request=request, position=position, quantity=quantity, gives_way=index >= len(items)
        )
        for index, (position, quantity) in enumerate(lines)
    )
    is_across_kinds = bool(covering and freeing and covering[0][0].kind != freeing[0][0].kind)
    needs_assets = is_across_kinds or _total(covering) > _total(freeing)
    moves_assets = needs_assets or (not covering and request.carteira != own)
    summary = concat(request.get_action_display(), f": {_total(named)} {asset} · {deposit_account}")
    stages = [custodian_of(deposit_account, account, due_at) if moves_assets else []]
    CUSTODY.start(
        request,
        actor=procedures.on_behalf(actor, account.participant),
        now=now,
        summary=summary,
        stages=stages,
    )
    return request


def _total(lines: Lines) -> int:
    return sum(quantity for _position, quantity in lines)


def _cover_carteira(lines: Lines) -> str:
    return str(kinds.of(lines[0][0]).cover_carteira)


def _usual_deposit_account(account: Account, freeing: Lines) -> Account:
    if held := cover.locks_of(position.pk for position, _quantity in freeing).first():
        return held.account
    return Directory().custodian_of(account) or account


def _check_positions(deposit_account: Account, covering: Lines, freeing: Lines) -> None:
    lines = [*covering, *freeing]
    check_open(lines[0][0].account)
    for position, _quantity in lines:
        kinds.of(position).check_cover(position, deposit_account)
    is_mixed = any(
        len({position.kind for position, _quantity in side}) > 1 for side in (covering, freeing)
    )
    if is_mixed or len({position.asset for position, _quantity in lines}) > 1:
        raise Refused(
            rules.POS_59,
            _("These positions differ in kind, or in their underlying asset."),
            field="items",
        )
    for position, quantity in covering:
        if quantity > position.uncovered:
            detail = _("%(position)s has only %(left)d uncovered.")
            raise Refused(
                rules.POS_59,
                detail % {"position": position, "left": position.uncovered},
                field="items",
            )
    for position, quantity in freeing:
        if kinds.of(position).cover_is_compulsory:
            raise Refused(rules.POS_63, _("A forward's cover is never withdrawn."), field="items")
        held = (
            cover.locks_of([position.pk])
            .filter(account=deposit_account)
            .aggregate(total=Sum("quantity", default=0))["total"]
        )
        if quantity > held:
            detail = _("%(position)s has only %(held)d covered in %(account)s.")
            raise Refused(
                rules.POS_63,
                detail % {"position": position, "held": held, "account": deposit_account},
                field="items",
            )
    if (
        covering
        and freeing
        and covering[0][0].kind != freeing[0][0].kind
        and _total(covering) > _total(freeing)
    ):
        raise Refused(
            rules.POS_66,
            _("Between kinds, at least as much must be freed as is covered."),
            field="freed",
        )


def _carry_out(request: CoverageRequest, now: datetime) -> None:
    ledger.hold()
    items = list(
        CoverageItem.objects.filter(request=request).select_related("position__instrument")
    )
    frees = [item.gives_way or request.action == CoverAction.WITHDRAW for item in items]
    covering, freeing = (
        [
            (item.position, item.quantity)
            for item, does in zip(items, frees, strict=True)
            if does == side
        ]
        for side in (False, True)
    )
    deposit, asset = request.deposit_account, request.asset
    _check_positions(deposit, covering, freeing)
    check_open(deposit, "deposit_account")

    def move(quantity: int, source: str, target: str) -> None:
        if quantity > 0 and source != target:
            ledger.move(
                now, asset, quantity, ledger.Place(deposit, source), ledger.Place(deposit, target)
            )

    with risk.guard(now, [request.account, deposit], rules.POS_63 if freeing else rules.POS_60):
        cover.unlock({position.pk: quantity for position, quantity in freeing}, deposit.pk)
        if not covering:
            move(_total(freeing), _cover_carteira(freeing), request.carteira)
            return
        own = _cover_carteira(covering)
        if freeing:
            move(_total(covering), _cover_carteira(freeing), own)
        move(_total(covering) - _total(freeing), request.carteira, own)
        ledger.require_free(deposit, asset, own, _total(covering))
        cover.lock(
            [
                cover.Cover(position.pk, deposit.pk, asset.pk, own, quantity)
                for position, quantity in covering
            ]
        )
    hooks.covered_by_request.send(
        CoverageRequest, positions=[position.pk for position, _quantity in covering], now=now
    )


def _decided(request: CoverageRequest, status: Status, now: datetime) -> None:
    request.status = CoverStatus.CANCELLED
    if status == Status.APPROVED:
        try:
            with transaction.atomic():
                _carry_out(request, now)
            request.status = CoverStatus.EFFECTIVE
        except Problem as problem:
            is_risk = problem.rule in (rules.POS_60, rules.POS_63)
            if is_risk and request.approval and not request.approval.steps.exists():
                raise
            request.rule = problem.rule.id if is_risk and problem.rule else rules.POS_68.id
            # The requester must not learn the balance at another custodian.
            is_own = request.deposit_account.participant_id == request.account.participant_id
            request.detail = (
                problem.detail
                if is_own or is_risk
                else str(_("The assets are not free, or a position has changed."))
            )
    request.save(update_fields=["status", "rule", "detail"])
    data = {
        "id": request.pk,
        "action": request.action,
        "account": request.account.code,
        "asset": request.asset.symbol,
    }
    feed.publish_to(
        now,
        f"coverage.{request.status}",
        [request.account.participant_id, request.deposit_account.participant_id],
        data,
    )


def _check_approval(request: CoverageRequest, steps: Sequence[Step]) -> None:
    check_holders_deposit_account(request.account, request.deposit_account, rules.POS_61)


CUSTODY = Procedure(
    "coverage",
    CoverageRequest,
    _decided,
    rules.POS_68,
    check_approval=_check_approval,
    late_rule=rules.POS_69,
)
