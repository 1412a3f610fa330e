from clearing.otc.models.parties import (
    Family,
    OtcAccount,
    OtcAccountType,
    OtcAsset,
    OtcAssetKind,
    OtcLink,
    OtcMember,
    Segment,
)
from clearing.otc.models.results import Omission, OtcDefault, ResultFile, ResultLine
from clearing.otc.models.trades import (
    IntermediationStatus,
    Origin,
    OtcIntermediation,
    OtcPart,
    OtcSide,
    OtcStatus,
    OtcTrade,
    Pair,
    PairStatus,
    SideStatus,
)
