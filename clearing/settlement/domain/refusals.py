"""A refused delivery whose participant keeps no assets: its position goes to the error account.

Only the net quantity moves, since an error account's purchases and sales do not offset each other.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from datetime import datetime

from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation
from clearing.custody.domain import obligations
from clearing.custody.models import Obligation, ObligationKind
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import AccountType
from clearing.settlement.models import Instruction
from marketops import money
from marketops.access.actors import SYSTEM
from marketops.access.models import Role
from marketops.db import sql
from marketops.records import audit


def goes_to_error(instruction: Instruction) -> bool:
    trading = instruction.trading_account
    return trading.type != AccountType.ERROR and not trading.participant.has_role(Role.AC)


def move_to_error(now: datetime, obligation_ids: Sequence[int], most: int | None = None) -> None:
    """The obligations are those netted into the refused instructions. `most` refuses a part."""
    work = UnitOfWork(now)
    among = sql.among(obligation_ids)
    parts = {
        each.obligation_id: each
        for each in work.lock(Allocation.objects.filter(live=True, obligation__in=among))
    }
    netted = defaultdict(list)
    for row in Obligation.objects.filter(pk__in=among).order_by("pk"):
        key = row.settlement_date, row.account_id, row.deposit_account_id, row.asset_id, row.batch
        netted[key].append(row)
    # A part whose give-up awaits an answer stays for that answer.
    staying = {key for key, part in parts.items() if part.held or work.is_in_components(part)}
    moved: dict[str, int] = defaultdict(int)
    for rows in netted.values():
        for row, quantity in _making_up_the_net(rows, staying, most):
            error = work.directory.error_account(work.directory[row.account_id or 0].participant_id)
            moved[error.code] += 1
            if part := parts.get(row.pk):
                # A corporate action may have scaled the delivery, but never the part.
                traded = max(part.quantity * quantity // abs(row.quantity), 1)
                work.publish("allocation.diverted", work.move(part, error, traded, due_at=None))
            else:
                custodian = work.directory.custodian_of(error)
                _move_obligation(row, quantity, error.pk, custodian.pk if custodian else None)
    work.flush()
    if moved:
        audit.record(actor=SYSTEM, now=now, action="instruction.to_error_account", data=moved)


def _making_up_the_net(
    rows: Sequence[Obligation], staying: set[int | None], most: int | None
) -> Iterator[tuple[Obligation, int]]:
    """The obligations, latest first, and the quantity of each that makes up the net."""
    net = sum(row.quantity for row in rows)
    left = min(abs(net), most or abs(net))
    for row in reversed(rows):
        is_movable = row.pk not in staying and row.kind != ObligationKind.WITHDRAWN
        if left and is_movable and row.quantity * net > 0:
            taken = min(left, abs(row.quantity))
            left -= taken
            yield row, taken


def _move_obligation(row: Obligation, quantity: int, account: int, deposit: int | None) -> None:
    """For a delivery with no allocation behind it, such as a forward's."""
    moved = copy(row)
    moved.account_id, moved.deposit_account_id, moved.carteira = account, deposit, Carteira.FREE
    if quantity < abs(row.quantity):
        moved.pk, moved.cum_quantity = None, None
        moved.quantity = quantity if row.quantity > 0 else -quantity
        moved.amount = money.share_of(row.amount, quantity, abs(row.quantity))
        row.quantity, row.amount = row.quantity - moved.quantity, row.amount - moved.amount
        obligations.store([row], "quantity", "amount")
        obligations.enter([moved])
    else:
        obligations.store([moved], "account", "deposit_account", "carteira")
