from clearing.custody.models.ledger import Book, CashBalance, Entry, Holding, Movement, MovementKind
from clearing.custody.models.obligations import Obligation, ObligationChange, ObligationKind
from clearing.custody.models.requests import CorrectionStatus, Deposit, LedgerCorrection, Withdrawal

__all__ = [
    "Book",
    "CashBalance",
    "CorrectionStatus",
    "Deposit",
    "Entry",
    "Holding",
    "LedgerCorrection",
    "Movement",
    "MovementKind",
    "Obligation",
    "ObligationChange",
    "ObligationKind",
    "Withdrawal",
]
