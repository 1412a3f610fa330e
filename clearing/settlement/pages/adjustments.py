"""Manual debits, credits and fee refunds."""

from typing import Any

from clearing.custody.models import Obligation
from clearing.positions.pages import AWAITED
from clearing.registry.pages import accounts
from clearing.settlement.api import resources as api
from clearing.settlement.models import AdjustmentKind, AdjustmentStatus
from clearing.settlement.pages.day import cash_entries
from clearing.settlement.services.adjustments import FEES
from marketops.access.actors import Actor
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.site import Section


def _approved(done: Done) -> Report | None:
    row = done.row
    if row.status != AdjustmentStatus.EFFECTIVE:
        return None
    words = (
        _("Account %(account)s pays %(amount)s in its net balance of %(day)s.")
        if row.kind == AdjustmentKind.DEBIT
        else _("Account %(account)s receives %(amount)s in its net balance of %(day)s.")
    )
    facts = {"account": row.account, "amount": row.amount, "day": row.settlement_date}
    return Report(Tone.DONE, words % facts)


def _refund(actor: Actor, entry: Any) -> dict[str, Any] | None:
    is_paid = entry.kind in FEES and entry.account_id and entry.status == "settled"
    return {"kind": AdjustmentKind.FEE_REFUND, "fee": entry.pk} if is_paid else None


def _behind(entry: Obligation) -> dict[str, Any]:
    if entry.kind in FEES:
        return {"fee": entry.pk}
    return {"id": entry.source if entry.kind in AdjustmentKind.values else None}


adjustments = Pages(
    api.cash_adjustments,
    ["id", "kind", "account", "amount", "reason", "status", "settlement_date"],
    section=Section.SETTLEMENT,
    position=75,
    title=_("Cash adjustments"),
    intro=_("Manual debits, credits and fee refunds. One supervisor asks, and a second approves."),
    empty=_("No cash has been adjusted by hand."),
    filters=["participant", "account", "kind", "status"],
    record_template=AWAITED,
    apart=["awaiting"],
    outcome=_approved,
)
adjustments.show_on(approvals, lambda approval: {"approval": approval.pk})
adjustments.show_on(cash_entries, _behind)
adjustments.offer_on(cash_entries, _("Refund"), _refund)
adjustments.offer_on(
    accounts, _("Debit or credit"), lambda actor, account: {"account": account.code}
)
