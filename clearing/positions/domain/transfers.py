"""What a transfer may move, and the moving itself."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.positions.domain import cover, kinds, position_changes, risk
from clearing.positions.models.coverage import CoverStatus
from clearing.positions.models.positions import ChangeCause, Position
from clearing.positions.models.risk import CollateralMove
from clearing.positions.models.transfers import UNFINISHED, Transfer, TransferItem
from clearing.positions.rules import transfers as rules
from clearing.registry.domain.directory import check_open
from clearing.registry.models.accounts import Account
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Conflict, Problem, Refused
from marketops.timekeeping import clock


def free_quantity(position: Position, *, besides: Transfer | None = None) -> int:
    """What no other request has a claim on."""
    waiting = TransferItem.objects.filter(
        position=position, transfer__status__in=UNFINISHED
    ).exclude(transfer=besides.pk if besides else 0)
    claimed: int = waiting.aggregate(total=Sum("quantity", default=0))["total"]
    claimed += kinds.of(position).claimed(position)
    return abs(position.quantity) - position.committed_quantity - claimed


def check_item(
    transfer: Transfer, position: Position, quantity: int, now: datetime
) -> datetime | None:
    """Gives the last instant at which it can move, if it has one of its own."""
    names = {"position": position, "quantity": quantity}
    if quantity > abs(position.quantity):
        raise Refused(
            rules.POS_23, _("%(position)s has less than %(quantity)d.") % names, field="items"
        )
    limit = kinds.of(position).check_transfer(position, quantity, now)
    if position.contract and quantity != abs(position.quantity):
        raise Refused(
            rules.POS_26,
            _("%(position)s is a contract, and moves only whole.") % names,
            field="items",
        )
    if quantity > free_quantity(position, besides=transfer):
        raise Refused(
            rules.POS_24,
            _("%(position)s is being settled, or is in another request.") % names,
            field="items",
        )
    return limit


def carry_out(transfer: Transfer, now: datetime) -> None:
    """Checks everything again, since positions and accounts may have changed while it waited."""
    origin, destination = transfer.account, transfer.to_account
    assert destination
    ledger.hold()
    check_open(origin)
    with risk.guard(now, [origin, destination], rules.POS_29):
        for item in TransferItem.objects.filter(transfer=transfer):
            item.transfer, position = transfer, item.position
            check_item(transfer, position, item.quantity, now)
            if item.is_short != (position.quantity < 0):
                raise Refused(
                    rules.POS_23, _("%(position)s has changed sides.") % {"position": position}
                )
            kinds.of(position).check_destination(position, _signed(item), destination)
            item.to_position = _move(kinds.Move(item, position, destination), now)
            item.save(update_fields=["to_position", "before"])
        for pledge in transfer.collateral.filter(status=CoverStatus.PENDING):
            _move_collateral(pledge, origin, destination, now)
        transfer.collateral.update(status=CoverStatus.EFFECTIVE)


def rehearse(
    transfer: Transfer, now: datetime, effect: Callable[[Transfer, datetime], None] = carry_out
) -> None:
    """Raises what its effect would, and changes nothing."""
    with transaction.atomic():
        effect(transfer, now)
        transaction.set_rollback(True)


def undo_positions(transfer: Transfer, now: datetime, *, come_what_may: bool = False) -> None:
    for item in TransferItem.objects.filter(transfer=transfer):
        arrived = item.to_position
        assert arrived
        if not come_what_may:
            if item.is_short != (arrived.quantity < 0):
                raise Refused(rules.POS_29, _("The destination no longer has the position."))
            check_item(transfer, arrived, item.quantity, now)
        _move(kinds.Move(item, arrived, transfer.account, is_undoing=True), now)


def undo_collateral(transfer: Transfer, now: datetime) -> None:
    assert transfer.to_account
    for pledge in list(transfer.collateral.filter(account=transfer.account)):
        returned = _mirror(pledge, transfer.to_account, now, sign=1)
        _move_collateral(returned, transfer.to_account, transfer.account, now)
        returned.save()


def _signed(item: TransferItem) -> int:
    return -item.quantity if item.is_short else item.quantity


def _move(move: kinds.Move, now: datetime) -> Position:
    transfer, position, account, quantity = (
        move.item.transfer,
        move.position,
        move.account,
        _signed(move.item),
    )
    kind, today = kinds.of(position), clock.business_date(now)
    position_changes.change(
        now,
        today,
        ChangeCause.TRANSFER,
        [position_changes.Change(position.pk, quantity, transfer.pk, account.pk)],
    )
    same = {name: getattr(position, name) for name in ("instrument_id", "kind", "contract", "leg")}
    arrived = Position.objects.get(account=account, settlement_date=None, **same)
    if kind.keeps_cover(move):
        cover.hand_over(position, arrived)
    position_changes.change(
        now,
        today,
        ChangeCause.TRANSFER,
        [position_changes.Change(position.pk, -quantity, transfer.pk)],
    )
    kind.moved(move, arrived)
    return arrived


def _move_collateral(
    pledge: CollateralMove, origin: Account, destination: Account, now: datetime
) -> None:
    """`pledge` is the origin's collateral movement, which is not effective yet."""
    try:
        if pledge.asset:
            ledger.check_deposit_account(destination)
            places = (ledger.Place(each, Carteira.COLLATERAL) for each in (origin, destination))
            ledger.move(now, pledge.asset, -(pledge.quantity or 0), *places)
        else:
            require_cash(origin, -(pledge.amount or ZERO))
    except Problem as problem:
        raise Refused(
            rules.POS_30, _("The collateral cannot move. %(cause)s") % {"cause": problem.detail}
        ) from problem
    _mirror(pledge, destination, now, sign=-1).save()


def _mirror(
    pledge: CollateralMove, account: Account, now: datetime, *, sign: int
) -> CollateralMove:
    return CollateralMove(
        action=pledge.action,
        transfer_id=pledge.transfer_id,
        account=account,
        asset=pledge.asset,
        quantity=pledge.quantity and sign * pledge.quantity,
        amount=pledge.amount and sign * pledge.amount,
        status=CoverStatus.EFFECTIVE,
        at=now,
    )


def require_cash(account: Account, amount: Decimal) -> None:
    moves = CollateralMove.objects.filter(account=account, status=CoverStatus.EFFECTIVE)
    if amount > moves.aggregate(total=Sum("amount", default=ZERO))["total"]:
        detail = _("%(account)s has less than %(amount)s of cash collateral.")
        raise Conflict(
            detail % {"account": account, "amount": decimal_text(amount)}, field="amount"
        )
