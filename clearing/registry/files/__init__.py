from clearing.registry.files import (
    consolidated,
    cotahist,
    investors,
    links,
    price_report,
    price_table,
)

__all__ = ["consolidated", "cotahist", "investors", "links", "price_report", "price_table"]
