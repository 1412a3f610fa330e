from clearing.otc.models import (
    OtcAccount,
    OtcAsset,
    OtcDefault,
    OtcIntermediation,
    OtcLink,
    OtcMember,
    OtcPart,
    OtcSide,
    OtcTrade,
    Pair,
    ResultFile,
    ResultLine,
)
from marketops.kit.admin import register

register(OtcAccount, OtcAsset, OtcLink, OtcMember)
register(OtcIntermediation, OtcDefault, OtcPart, OtcSide, OtcTrade, Pair, ResultFile, ResultLine)
