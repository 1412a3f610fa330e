from marketops.kit.admin import register
from matching.bee4.models import (
    AccessMeasure,
    Bid,
    Certification,
    CounterpartyLimit,
    Cycle,
    Notice,
    Offering,
    OperatingLimit,
    Token,
    TokenCorrection,
    TokenSettlement,
    TunnelAlert,
    WalletTransfer,
)

register(Cycle, Notice, Token, TunnelAlert)
register(AccessMeasure, Certification, CounterpartyLimit, OperatingLimit)
register(Bid, Offering, TokenCorrection, TokenSettlement, WalletTransfer)
