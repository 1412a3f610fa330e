from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from matching.retail.pages import rlp_accounts
from matching.retail_caps import api

caps = Pages(
    api.caps,
    ["id", "month", "participant", "product", "cap", "usage", "waived", "carried_out", "final"],
    intro=_("How much of a broker's retail flow may meet RLP orders, and how much has."),
    empty=_("A cap appears at the first day end after a broker has an RLP account."),
    filters=["month", "participant", "product"],
)
reports = Pages(
    api.reports,
    [
        *("id", "month", "participant", "products", "volume", "orders", "served_percent"),
        *("clients_benefited", "improved_orders"),
    ],
    intro=_("The figures that each broker with RLP must show on its own site."),
    empty=_("Reports are published at the end of each month's last session."),
    filters=["month", "participant"],
)
rlp_accounts.link_to(caps, reports)
