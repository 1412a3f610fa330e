from clearing.allocation import api
from clearing.allocation.pages.lists import trades
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section

strategy_trades = Pages(
    api.strategy_trades,
    ["id", "traded_at", "instrument", "price", "quantity", "implied", "cancelled_at"],
    section=Section.TRADING,
    position=25,
    filters=["instrument", "trade_date", "implied"],
    empty=_("No strategy has traded yet. Each trade here is cleared as its legs."),
)
trades.show_on(strategy_trades, lambda whole: {"strategy_trade": whole.pk}, _("Legs"))
