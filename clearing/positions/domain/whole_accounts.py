"""A whole account's transfer: what can go with it, and why the rest stays."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Sum
from django_stubs_ext import StrOrPromise

from clearing.custody.domain import ledger
from clearing.custody.models import Holding
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.positions.domain import cover, due_deliveries, projection, transfers
from clearing.positions.models import (
    CollateralMove,
    CoverStatus,
    Position,
    PositionKind,
    RemainderKind,
    Transfer,
    TransferHolding,
    TransferRemainder,
)
from clearing.positions.rules import transfers as rules
from clearing.registry.domain import selic_links
from clearing.registry.models import Account, AccountStatus
from clearing.registry.rules import ACC_17
from marketops.access.models import Role
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Problem, Refused

MOVABLE_CARTEIRAS = (*due_deliveries.CARTEIRAS, *COVER_CARTEIRAS)
NO_CUSTODY = _("Holdings go along only between two custodians, if the requester may move assets.")
CAME_LATER = _("It could not move, or was not there, when the transfer was asked for.")


@dataclass
class Survey:
    """All that the origin has now. Its rows are not stored yet."""

    transfer: Transfer
    now: datetime
    items: list[tuple[Position, int]] = field(default_factory=list)
    holdings: list[TransferHolding] = field(default_factory=list)
    collateral: list[dict[str, Any]] = field(default_factory=list)
    remainders: list[TransferRemainder] = field(default_factory=list)

    def __post_init__(self) -> None:
        projection.bring_up_to_date()
        account = self.transfer.account
        positions = Position.objects.filter(account=account).exclude(quantity=0)
        for position in positions.select_related("instrument", "account").order_by("pk"):
            self._add_position(position)
        self._freed, self._needed = self._cover_that_ends(), self._needed_for_deliveries()
        holdings = Holding.objects.filter(account=account, quantity__gt=0)
        for holding in holdings.select_related("asset").order_by("pk"):
            self._add_holding(holding)
        self._add_cash()

    def save(self) -> None:
        """Once its transfer is stored."""
        TransferHolding.objects.bulk_create(self.holdings)
        TransferRemainder.objects.bulk_create(self.remainders)

    def leave(self, kind: str, cause: StrOrPromise, **what: Any) -> None:
        self.remainders.append(
            TransferRemainder(transfer=self.transfer, kind=kind, detail=str(cause), **what)
        )

    def leave_position(
        self, position: Position, quantity: int, cause: StrOrPromise, rule: str | None = None
    ) -> None:
        signed = quantity if position.quantity > 0 else -quantity
        self.leave(position.kind, cause, instrument=position.instrument, quantity=signed, rule=rule)

    def _add_position(self, position: Position) -> None:
        """All of it or else, of a series, the round lots that no other request holds."""
        whole = abs(position.quantity)
        if not (refused := self._refusal(position, whole)):
            self.items.append((position, whole))
            return
        part = max(transfers.free_quantity(position, besides=self.transfer), 0)
        if self._refusal(position, part):
            part -= part % position.instrument.round_lot
        if part and not self._refusal(position, part):
            self.items.append((position, part))
            whole -= part
        self.leave_position(
            position, whole, refused.detail, refused.rule.id if refused.rule else None
        )

    def _refusal(self, position: Position, quantity: int) -> Problem | None:
        try:
            transfers.check_item(self.transfer, position, quantity, self.now)
        except Problem as problem:
            return problem
        return None

    def _cover_that_ends(self) -> Counter[tuple[int, str]]:
        """A forward keeps its cover. An option or a loan that leaves frees it."""
        released = {
            position.pk: max(quantity - position.uncovered, 0)
            for position, quantity in self.items
            if position.kind != PositionKind.FORWARD
        }
        freed: Counter[tuple[int, str]] = Counter()
        for lock in cover.locks_of(released):
            taken = min(lock.quantity, released[lock.owner])
            released[lock.owner] -= taken
            if lock.account_id == self.transfer.account_id:
                freed[lock.asset_id, lock.carteira] += taken
        return freed

    def _needed_for_deliveries(self) -> Counter[tuple[int, str]]:
        """Also for the return of each borrowing that goes on being kept in this account."""
        account = Account.objects.filter(pk=self.transfer.account_id)
        due = due_deliveries.of(account, self.now)
        needed = Counter(
            {(asset, carteira): due[key, asset, carteira] for key, asset, carteira in due}
        )
        borrowings = Position.objects.filter(
            kind=PositionKind.LOAN, deposit_account=self.transfer.account, quantity__lt=0
        ).exclude(pk__in=[position.pk for position, _quantity in self.items])
        for loan in borrowings:
            carteira = Carteira.FREE if loan.carteira in COVER_CARTEIRAS else loan.carteira
            provided = max(loan.covered_quantity, loan.committed_quantity)
            needed[loan.instrument_id, carteira] += -loan.quantity - provided
        return needed

    def _add_holding(self, holding: Holding) -> None:
        key, left = (holding.asset_id, holding.carteira), holding.quantity
        what = {"instrument": holding.asset, "carteira": holding.carteira}
        reasons = [
            (left, self._obstacle(holding)),
            (holding.blocked - self._freed[key], _("It is blocked, as cover or for a delivery.")),
            (self._needed[key], _("The account must deliver it, for a sale or a loan that stays.")),
        ]
        for wanted, cause in reasons:
            if cause and (kept := min(left, wanted)) > 0:
                self.leave(RemainderKind.HOLDING, cause, quantity=kept, **what)
                left -= kept
        if left and holding.carteira == Carteira.COLLATERAL:
            self.collateral.append({"asset": holding.asset, "quantity": left})
        elif left:
            self.holdings.append(
                TransferHolding(
                    transfer=self.transfer,
                    asset=holding.asset,
                    carteira=holding.carteira,
                    quantity=left,
                )
            )

    def _obstacle(self, holding: Holding) -> StrOrPromise | None:
        if holding.carteira == Carteira.COLLATERAL:
            if self.transfer.keeps_collateral:
                return _("The request keeps the collateral here.")
            return None if self.transfer.to_participant.has_role(Role.AC) else NO_CUSTODY
        if not (self.transfer.moves_holdings and self.transfer.account.participant.active):
            return NO_CUSTODY
        if holding.asset.tokenised:
            return _("Tokens change wallets by a wallet transfer.")
        if holding.carteira not in MOVABLE_CARTEIRAS:
            return _("What is financed, under a lien or on offer must be released first.")
        return None

    def _add_cash(self) -> None:
        moves = CollateralMove.objects.filter(account=self.transfer.account)
        cash = moves.filter(status=CoverStatus.EFFECTIVE).aggregate(
            total=Sum("amount", default=ZERO)
        )["total"]
        if cash > 0 and self.transfer.keeps_collateral:
            cause = _("The request keeps the collateral here.")
            self.leave(RemainderKind.CASH_COLLATERAL, cause, amount=cash)
        elif cash > 0:
            self.collateral.append({"amount": cash})


def move_holdings(transfer: Transfer, now: datetime) -> None:
    """Once the positions have gone. No more moves than was approved, nor than is free by now."""
    destination = transfer.to_account
    assert destination
    spare = {
        (each.asset_id, each.carteira): each.quantity for each in Survey(transfer, now).holdings
    }
    for line in TransferHolding.objects.filter(transfer=transfer).select_related("asset"):
        line.moved = min(line.quantity, spare.get((line.asset_id, line.carteira), 0))
        line.save(update_fields=["moved"])
        _move(line, transfer.account, destination, now)


def _move(line: TransferHolding, source: Account, target: Account, now: datetime) -> None:
    if not line.moved:
        return
    ledger.check_deposit_account(source)
    ledger.check_deposit_account(target)
    if target.status == AccountStatus.PARTLY_SUSPENDED:
        detail = _("%(account)s is partly suspended, so its holdings may only shrink.")
        raise Refused(ACC_17, detail % {"account": target}, field="account")
    if line.asset.is_bond:
        selic_links.check(target, rules.POS_34)
    places = (ledger.Place(each, line.carteira) for each in (source, target))
    ledger.move(now, line.asset, line.moved, *places)


def note_what_stayed(transfer: Transfer, now: datetime) -> None:
    """Replaces the request's forecast with what the origin really has left."""
    left = Survey(transfer, now)
    for position, quantity in left.items:
        left.leave_position(position, quantity, CAME_LATER)
    for line in left.holdings:
        what = {"instrument": line.asset, "carteira": line.carteira, "quantity": line.quantity}
        left.leave(RemainderKind.HOLDING, CAME_LATER, **what)
    for pledge in left.collateral:
        if "asset" in pledge:
            what = {"instrument": pledge["asset"], "quantity": pledge["quantity"]}
            left.leave(RemainderKind.HOLDING, CAME_LATER, carteira=Carteira.COLLATERAL, **what)
        else:
            left.leave(RemainderKind.CASH_COLLATERAL, CAME_LATER, amount=pledge["amount"])
    TransferRemainder.objects.filter(transfer=transfer).delete()
    TransferRemainder.objects.bulk_create(left.remainders)


def undo_holdings(transfer: Transfer, now: datetime) -> None:
    """The refusal gives no balance, since the origin may read it."""
    assert transfer.to_account
    for line in TransferHolding.objects.filter(transfer=transfer).select_related("asset"):
        try:
            _move(line, transfer.to_account, transfer.account, now)
        except Problem as problem:
            detail = _("The %(asset)s that went with it cannot move back.") % {"asset": line.asset}
            raise Refused(rules.POS_29, detail) from problem
