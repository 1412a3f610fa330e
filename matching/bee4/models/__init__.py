from matching.bee4.models.brokers import (
    AccessMeasure,
    Certification,
    CounterpartyLimit,
    MeasureKind,
    MeasureStatus,
    OperatingLimit,
)
from matching.bee4.models.market import (
    Audience,
    Cycle,
    CycleStatus,
    Notice,
    NoticeKind,
    Token,
    TunnelAlert,
)
from matching.bee4.models.offerings import Bid, BidStatus, Offering, OfferingStatus
from matching.bee4.models.settlement import (
    DeliveryStatus,
    RequestKind,
    TokenCorrection,
    TokenSettlement,
    TransferReason,
    WalletTransfer,
    WalletTransferStatus,
)
