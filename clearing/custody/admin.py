from clearing.custody.models import (
    CashBalance,
    Deposit,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    Withdrawal,
)
from clearing.custody.models.locks import AssetLock
from clearing.custody.models.requests import AssetMove
from marketops.kit.admin import register

register(
    AssetLock,
    AssetMove,
    CashBalance,
    Deposit,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    Withdrawal,
)
