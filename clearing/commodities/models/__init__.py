from clearing.commodities.models.deliveries import Delivery, DeliveryStatus, FailureCause
from clearing.commodities.models.ex_pit import ExPitPurpose, ExPitStatus, ExPitTrade
from clearing.commodities.models.lots import CommodityLot, LotStatus, Warehouse
from clearing.commodities.models.notices import (
    DeliveryNotice,
    DeliveryNoticeStatus,
    LotChoice,
    LotOffer,
)
from clearing.commodities.models.terms import DeliveryTerms, MovedPeriod
