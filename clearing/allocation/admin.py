from clearing.allocation.models import Allocation, Trade, TradeStatistic
from clearing.allocation.models.corrections import TradeCorrection
from clearing.allocation.models.give_ups import GiveUp, Violation
from clearing.allocation.models.parts import AllocationFile, Block, CutOffMove
from marketops.kit.admin import register

register(
    Allocation,
    AllocationFile,
    Block,
    CutOffMove,
    GiveUp,
    Trade,
    TradeCorrection,
    TradeStatistic,
    Violation,
)
