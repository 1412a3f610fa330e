from clearing.positions.models.coverage import CoverageRequest
from clearing.positions.models.positions import Closure, DailyPosition, Position, PositionChange
from clearing.positions.models.risk import CollateralMove, MarginCall, RiskTerms
from clearing.positions.models.transfers import MemberChange, Transfer, TransferDocument
from marketops.kit.admin import register

register(
    Closure,
    CollateralMove,
    CoverageRequest,
    DailyPosition,
    MarginCall,
    MemberChange,
    Position,
    PositionChange,
    RiskTerms,
    Transfer,
    TransferDocument,
)
