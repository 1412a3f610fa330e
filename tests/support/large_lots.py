MIDPOINT, BLOCK = "WEGE3M", "WEGE3Q"


def list_side_books(market):
    """WEGE3 stands at 20.00 with its tunnels on. Each side book has a minimum lot of 10,000."""
    market.add_broker("8")
    market.supervise("set-reference", price="20.00")
    market.house.patch("listings/WEGE3/", tunnels_enabled=True)
    for symbol, kind in ((MIDPOINT, "midpoint"), (BLOCK, "block")):
        market.add_share(symbol, kind, "20.00", tunnels_enabled=True)


def quote(market, bid, ask):
    return market.buy("8", 100, bid), market.sell("8", 100, ask)
