from clearing.custody.models.deposited_cash import CashCause, DepositedCash, DepositedCashEntry
from clearing.custody.models.ledger import Book, CashBalance, Entry, Holding, Movement, MovementKind
from clearing.custody.models.locks import AssetLock, LockPurpose
from clearing.custody.models.obligations import (
    Batch,
    Obligation,
    ObligationChange,
    ObligationKind,
    Reader,
)
from clearing.custody.models.requests import (
    AssetMove,
    CorrectionStatus,
    Deposit,
    LedgerCorrection,
    OutsideTransfer,
    Registrar,
    Withdrawal,
)
from clearing.custody.models.watch import Watch
