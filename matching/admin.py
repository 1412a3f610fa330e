from marketops.kit.admin import register
from matching.models import Auction, Command, Listing, Order
from matching.models.controls import ClientLimit, MarketProtection, Professional, TradingConnection
from matching.models.orders import Cross, MassCancel
from matching.models.supervision import AuctionRequest, ControllingHolder, IndexValue, Intervention

register(
    Auction,
    AuctionRequest,
    Command,
    ControllingHolder,
    Cross,
    IndexValue,
    Intervention,
    Listing,
    MassCancel,
    Order,
)
register(ClientLimit, MarketProtection, Professional, TradingConnection)
