"""Each kind of position says how it is margined, covered and transferred."""

from datetime import date, datetime
from typing import Any, NamedTuple

from clearing.custody.models.carteiras import Carteira
from clearing.positions.models import Position, PositionKind, Transfer, TransferItem
from clearing.positions.rules import coverage as cover_rules
from clearing.positions.rules import transfers as transfer_rules
from clearing.registry.models import Account
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused


def latest_price(instrument: str) -> str:
    """SQL for one unit's latest known price, given SQL for the instrument's id."""
    return f"""(
        SELECT coalesce(settlement, close) * ex_ratio / quotation_factor FROM registry_price
        WHERE instrument_id = {instrument} AND term_days IS NULL AND date <= %(today)s
        ORDER BY date DESC LIMIT 1)"""


class Move(NamedTuple):
    """A position on its way to an account, by a transfer or its undoing."""

    item: TransferItem
    position: Position
    account: Account
    is_undoing: bool = False


class Kind:
    """The defaults, which suit a cash position that only awaits settlement.

    Others override them.
    """

    # SQL in reais, given `position`, its `instrument` and the parameter `today`.
    exposure = f"""
        (abs(position.quantity) - position.covered_quantity) * coalesce(
            {latest_price("instrument.id")}, abs(position.amount / position.quantity))
    """
    next_result = "position.amount"

    cover_carteira: Carteira | None = None
    cover_is_compulsory = False

    def preview_keys(self, today: date) -> dict[str, Any]:
        """Any other parameters of `next_result`."""
        return {}

    def usual_deposit_account(self, position: Position) -> Account | None:
        """Where it is covered, if the position itself decides that."""
        return None

    def check_cover(self, position: Position, deposit_account: Account) -> None:
        if not self.cover_carteira or position.quantity >= 0:
            raise Refused(
                cover_rules.POS_48,
                _("%(position)s cannot be covered by request.") % {"position": position},
                field="items",
            )

    def claimed(self, position: Position) -> int:
        """The quantity held by this kind's own requests while they await answers."""
        return 0

    def check_transfer(self, position: Position, quantity: int, now: datetime) -> datetime | None:
        """Raises unless it can be transferred. Returns its deadline, if it has one today."""
        raise Refused(
            transfer_rules.POS_24,
            _("%(position)s awaits settlement, and is not transferred.") % {"position": position},
            field="items",
        )

    def check_options(self, transfer: Transfer, position: Position) -> None:
        """Raises unless the request's deposit account and execution apply to the position."""
        if transfer.deposit_account or transfer.passes_execution:
            raise Refused(
                transfer_rules.POS_32,
                _("Only a transfer of loans names a deposit account or passes execution."),
                field="items",
            )

    def check_destination(self, position: Position, change: int, account: Account) -> None:
        """Raises unless the account can take that change in such a position."""

    def keeps_cover(self, move: Move) -> bool:
        return False

    def moved(self, move: Move, arrived: Position) -> None:
        """Called after a transfer, or its reversal."""


KINDS: dict[str, Kind] = {PositionKind.CASH: Kind(), PositionKind.FAIL: Kind()}


def of(position: Position) -> Kind:
    return KINDS[position.kind]


def by_kind(attribute: str) -> str:
    """An SQL CASE that gives each kind of position its own value of the attribute."""
    cases = (f"WHEN '{name}' THEN {getattr(kind, attribute)}" for name, kind in KINDS.items())
    return f"CASE position.kind {' '.join(cases)} END"
