from typing import Any

from django_stubs_ext import StrOrPromise

from clearing.custody.models import ObligationKind
from clearing.otc_contracts import api
from clearing.otc_contracts.domain import kinds, registration
from clearing.otc_contracts.models import EtfIndex, OtcContract, OtcStatus
from clearing.settlement.pages.day import cash_entries, source_of
from clearing.settlement.pages.lists import gross_trades
from marketops.access.actors import Actor
from marketops.approvals.pages import approvals
from marketops.approvals.queries import own_steps
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.problems import Problem
from marketops.timekeeping import calendars, clock


def _standing(actor: Actor, contract: OtcContract) -> StrOrPromise | None:
    if contract.status == OtcStatus.CONFIRMED and contract.settles_elsewhere:
        return _("The parties settle it outside the house.")
    if contract.status == OtcStatus.OPEN and contract.maturity:
        is_held = calendars.exchange().on_or_after(contract.maturity) < clock.business_date(
            clock.now()
        )
        return _("It is past its maturity, and waits for a rate or a price.") if is_held else None
    # Why the reader, whose turn it is, is not offered to approve it.
    try:
        steps = own_steps(contract.approval, actor) if contract.approval else []
        registration.check_confirmation(contract, steps)
    except Problem as problem:
        return problem.detail
    return None


def _guarantee_of(actor: Actor, index: EtfIndex) -> StrOrPromise:
    cause = kinds.why_unguaranteed(index, clock.business_date(clock.now()))
    return cause or _("Its creations and redemptions are fully guaranteed.")


def _flow_on(actor: Actor, contract: OtcContract) -> dict[str, Any] | None:
    return {"contract": contract.pk} if contract.status == OtcStatus.OPEN else None


contracts = Pages(
    api.contracts,
    ["id", "kind", "guarantee", "buy_account", "sell_account", "notional", "maturity", "status"],
    section=Section.POSITIONS,
    position=70,
    filters=["kind", "guarantee", "status"],
    intro=_("One participant registers a contract, and the other side confirms it that day."),
    standing=_standing,
)
flows = Pages(
    api.flows,
    ["id", "contract", "kind", "payer", "amount", "settlement_date", "status"],
    filters=["kind", "status"],
    empty=_("Premiums, agreed payments and results at maturity appear here."),
)
etf_indices = Pages(
    api.etf_indices,
    ["id", "etf", "assets"],
    empty=_("An ETF's index decides whether its creations and redemptions are guaranteed."),
    standing=_guarantee_of,
)

contracts.link_to(flows, etf_indices)
flows.offer_on(contracts, _("Enter a payment, or terminate it"), _flow_on)
flows.show_on(contracts, lambda contract: {"contract": contract.pk})
gross_trades.show_on(contracts, lambda contract: {"id": contract.gross_trade_id})
contracts.show_on(cash_entries, source_of(ObligationKind.OTC_FEE))
flows.show_on(cash_entries, source_of(ObligationKind.OTC_FLOW))
for each in (contracts, flows):
    each.show_on(approvals, lambda approval: {"approval": approval.pk})
