from matching.models.controls import (
    BlockedInvestorId,
    ClientLimit,
    Disconnection,
    MarketProtection,
    Means,
    OverLimit,
    Professional,
    ProfessionalKind,
    TradingConnection,
)
from matching.models.gross_fills import GrossFill
from matching.models.journal import Command, CommandKind, Snapshot
from matching.models.listings import (
    HIDDEN_KINDS,
    PARTITIONS,
    Auction,
    AuctionOnly,
    BookState,
    Group,
    Listing,
    Phase,
    RlpMode,
    Venue,
)
from matching.models.orders import (
    LIVE,
    Cross,
    CrossReason,
    MassCancel,
    Order,
    OrderStatus,
    OrderType,
    Place,
    StpMode,
    TimeInForce,
)
from matching.models.supervision import (
    AuctionRequest,
    ControllingHolder,
    IndexValue,
    Intervention,
    InterventionKind,
)
