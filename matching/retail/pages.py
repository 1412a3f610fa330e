from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from matching.retail import api

rlp_accounts = Pages(
    api.rlp_accounts,
    ["id", "participant", "instrument", "account", "registered_at"],
    section=Section.TRADING,
    position=62,
    intro=_("A broker's RLP orders in an instrument all go to one account."),
    filters=["participant", "instrument"],
    empty=_("None yet. A broker's first RLP order registers the account that it names."),
)
rlp_appointments = Pages(
    api.rlp_appointments,
    ["id", "participant", "counterparty", "instrument", "status", "started_at", "ended_at"],
    intro=_("A broker's retail orders may meet another broker's RLP orders, if that one agrees."),
    filters=["instrument", "status"],
)
rlp_accounts.link_to(rlp_appointments)
rlp_appointments.show_on(approvals, lambda approval: {"approval": approval.pk})
