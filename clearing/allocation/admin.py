from clearing.allocation.models import Allocation, Trade, TradeStatistic
from marketops.kit.admin import register

register(Allocation, Trade, TradeStatistic)
