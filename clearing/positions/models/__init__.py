from clearing.positions.models.account_margins import AccountMargin
from clearing.positions.models.coverage import (
    CoverAction,
    CoverageItem,
    CoverageRequest,
    CoverStatus,
)
from clearing.positions.models.positions import (
    UNIT_PRICE,
    ChangeCause,
    Closure,
    DailyPosition,
    Holds,
    Item,
    Position,
    PositionChange,
    PositionKind,
)
from clearing.positions.models.risk import (
    CallStatus,
    CollateralAction,
    CollateralMove,
    MarginCall,
    RiskTerms,
)
from clearing.positions.models.transfers import (
    UNFINISHED,
    Grounds,
    MemberChange,
    MemberChangeStatus,
    RemainderKind,
    Transfer,
    TransferDocument,
    TransferHolding,
    TransferItem,
    TransferRemainder,
    TransferStatus,
)
