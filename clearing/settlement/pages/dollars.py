"""Non-residents' dollars, and the clients of FX spot."""

from typing import Any

from clearing.custody.models import ObligationKind
from clearing.positions.pages import AWAITED
from clearing.registry.pages import investors
from clearing.settlement.api import dollars as api
from clearing.settlement.domain import non_residents
from clearing.settlement.models import DollarPayment
from clearing.settlement.pages.day import cash_entries, of_day, settlement_days, source_of
from clearing.settlement.services.dollars import EXTENDABLE
from marketops.access.actors import Actor
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.site import Section


def _partly_paid(done: Done) -> Report | None:
    if done.row.status not in non_residents.AWAITED:
        return None
    sentence = _("US$ %(paid)s has been paid, and US$ %(unpaid)s is still owed.")
    return Report(Tone.NOTABLE, sentence % {"paid": done.row.paid, "unpaid": done.row.unpaid})


def _to_wait_for(actor: Actor, payment: DollarPayment) -> dict[str, Any] | None:
    is_open = payment.status in EXTENDABLE and payment.unpaid
    is_own = actor.acts_for(payment.account.participant_id)
    return {"payment": payment.pk} if is_open and is_own else None


dollar_payments = Pages(
    api.dollar_payments,
    ["id", "settlement_date", "account", "amount", "paid", "reais", "due_at", "status"],
    section=Section.SETTLEMENT,
    position=52,
    title=_("Non-residents' dollars"),
    intro=_(
        "Under CMN 2.687, agricultural contracts settle in dollars, directly with the house. "
        "Positive is received, negative is paid."
    ),
    filters=["settlement_date", "account", "status"],
    empty=_("A payment appears here at the day end after a non-resident's first trade."),
    outcome=_partly_paid,
)
conversions = Pages(
    api.conversions,
    ["id", "date", "account", "instrument", "kind", "reais", "rate", "dollars", "settlement_date"],
    filters=["settlement_date", "account", "instrument"],
    empty=_("A payment appears here at the day end after a non-resident's first trade."),
)
extensions = Pages(
    api.extensions,
    ["id", "payment", "collateral_account", "status"],
    intro=_("The house blocks the participant's collateral, and waits for the non-resident."),
    record_template=AWAITED,
    apart=["awaiting"],
)
fx_clients = Pages(
    api.fx_clients,
    ["id", "investor", "authorised", "agent"],
    intro=_("An investor needs both permissions to trade FX spot."),
    empty=_("No investor may trade FX spot yet."),
)

dollar_payments.link_to(conversions, extensions)
dollar_payments.show_on(settlement_days, of_day)
dollar_payments.show_on(cash_entries, source_of(ObligationKind.UNPAID_DOLLARS))
conversions.show_on(cash_entries, source_of(ObligationKind.CONVERSION))
conversions.show_on(
    dollar_payments,
    lambda payment: {"settlement_date": payment.settlement_date, "account": payment.account.code},
)
extensions.show_on(dollar_payments, lambda payment: {"payment": payment.pk})
extensions.show_on(approvals, lambda approval: {"approval": approval.pk})
extensions.offer_on(dollar_payments, _("Ask the house to wait"), _to_wait_for)
investors.link_to(fx_clients)
fx_clients.show_on(investors, lambda investor: {"investor": investor.document})
