from clearing.derivatives.models.coverage import CoverFine, LinkedPurchase, LinkState
from clearing.derivatives.models.financing import FinancingAuction, FinancingOffer
from clearing.derivatives.models.forwards import (
    Forward,
    ForwardSettlement,
    ForwardStatus,
    SettlementStatus,
    Timing,
)
from clearing.derivatives.models.futures import (
    BaseLeg,
    DailySettlement,
    PriceSource,
    SettlementPrice,
)
from clearing.derivatives.models.options import (
    Assignment,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
    Wish,
    WishStatus,
)
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal
