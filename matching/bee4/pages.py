from functools import partial
from typing import Any

from clearing.allocation.pages.lists import trades
from clearing.registry.pages import accounts
from marketops.access.actors import Actor, supervisors
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from matching.bee4 import api
from matching.bee4.models import OfferingStatus
from matching.pages.lists import orders


def _of_a_token(name: str, actor: Actor, row: Any) -> dict[str, Any] | None:
    return {name: row.pk} if row.instrument.tokenised else None


tokens = Pages(
    api.tokens,
    ["instrument", "state", "reference_price", "tunnel", "adjusted_tunnel", "capital"],
    section=Section.BEE4,
    position=10,
    empty=_("No token yet. A supervisor lists an instrument under BEE4's rules."),
    record_template="matching/token.html",
)
sessions = Pages(
    api.sessions,
    [
        "id",
        "date",
        "status",
        "entry_opens_at",
        "irrevocable_at",
        "auction_at",
        "closes_at",
        "settlement_date",
    ],
    intro=_("One session a week, for every token."),
    empty=_("List a token, and its week's session appears here."),
)
notices = Pages(
    api.notices,
    ["id", "at", "kind", "instrument", "reason", "audiences"],
    filters=["kind", "instrument"],
    empty=_("The venue's notices to brokers appear here."),
)
tunnel_alerts = Pages(
    api.tunnel_alerts,
    ["id", "at", "instrument", "side", "price", "quantity", "sessions", "active_sessions"],
    intro=_("Large orders rest at a tunnel's limit. Consider changing its width."),
    allowed=supervisors,
    empty=_("An alert appears here when large orders rest at a tunnel's limit."),
)
counterparty_limits = Pages(
    api.counterparty_limits,
    ["id", "participant", "counterparty", "amount", "enabled"],
    intro=_("Two brokers trade only if each has enabled the other, up to the lower limit."),
    filters=["participant"],
)
operating_limits = Pages(api.operating_limits, ["id", "account", "amount"], filters=["account"])
access_measures = Pages(
    api.access_measures, ["id", "at", "participant", "kind", "status", "reason"]
)
tokens.link_to(
    sessions, notices, counterparty_limits, operating_limits, tunnel_alerts, access_measures
)
operating_limits.show_on(accounts, lambda account: {"account": account.code})

settlements = Pages(
    api.settlements,
    ["id", "settlement_date", "instrument", "quantity", "amount", "payer", "payee", "status"],
    section=Section.BEE4,
    position=20,
    intro=_("Each trade settles by itself: its tokens move only once its payment is good."),
    filters=["settlement_date", "instrument", "status", "payer"],
    live=True,
    empty=_("Each trade in a token appears here, to be paid."),
)
corrections = Pages(
    api.token_corrections,
    ["id", "kind", "instrument", "participant", "order", "trade", "status", "awaiting"],
    filters=["status"],
)
settlements.link_to(corrections)
settlements.show_on(trades, lambda trade: {"trade": trade.pk})
settlements.show_on(sessions, lambda cycle: {"cycle": cycle.pk})
for listed in (settlements, notices):
    listed.show_on(tokens, lambda token: {"instrument": str(token)})
for subject, name in ((trades, "trade"), (orders, "order")):
    corrections.offer_on(subject, _("Ask the venue for a correction"), partial(_of_a_token, name))

transfers = Pages(
    api.wallet_transfers,
    ["id", "at", "account", "to_participant", "asset", "quantity", "reason", "status"],
    section=Section.BEE4,
    position=30,
    filters=["status", "asset"],
)
for asked in (corrections, transfers):
    asked.show_on(approvals, lambda approval: {"approval": approval.pk})

offerings = Pages(
    api.direct_offerings,
    [
        "id",
        "instrument",
        "status",
        "base_quantity",
        "base_price",
        "ends_at",
        "final_price",
        "placed",
    ],
    section=Section.BEE4,
    position=40,
    record_template="matching/offering.html",
    apart=["demand"],
    filters=["status"],
)
bids = Pages(
    api.bids,
    ["id", "offering", "account", "quantity", "price", "rate", "status", "filled_quantity"],
    filters=["offering"],
)
certifications = Pages(api.certifications, ["id", "participant", "certified"])
offerings.link_to(bids, certifications)
bids.show_on(offerings, lambda offering: {"offering": offering.pk})
bids.offer_on(
    offerings,
    _("Enter a bid"),
    lambda actor, offering: (
        {"offering": offering.pk} if offering.status == OfferingStatus.OPEN else None
    ),
)
