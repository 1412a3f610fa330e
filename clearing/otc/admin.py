from clearing.otc.models import (
    Intermediation,
    OtcAccount,
    OtcAsset,
    OtcDefault,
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
register(Intermediation, OtcDefault, OtcPart, OtcSide, OtcTrade, Pair, ResultFile, ResultLine)
