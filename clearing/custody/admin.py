from clearing.custody.models import (
    CashBalance,
    Deposit,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    Withdrawal,
)
from marketops.kit.admin import register

register(CashBalance, Deposit, Entry, Holding, LedgerCorrection, Movement, Withdrawal)
