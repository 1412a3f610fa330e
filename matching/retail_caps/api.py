from marketops.api.resources import Resource
from matching.retail_caps.models import RlpCap, RlpReport

caps = Resource(
    "rlp-caps",
    RlpCap,
    [
        *("id", "month", "participant", "product", "derivative", "retail_trades"),
        *("retail_quantity", "rlp_quantity", "market_quantity", "retail_share", "base_cap"),
        *("carried_in", "cap", "usage", "excess", "waived", "carried_out", "final"),
    ],
)
reports = Resource(
    "rlp-reports",
    RlpReport,
    [
        *("id", "month", "participant", "products", "volume", "orders", "quantity"),
        *("served_percent", "clients_benefited", "improved_orders", "improved_quantity"),
        "published_at",
    ],
)
