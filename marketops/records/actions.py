"""The audit log's actions, in words."""

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import OPERATIONS

# Actions of the system itself. A name without a verb covers all of that thing's verbs.
UNASKED = {
    "account.check": _("Checked for deactivation"),
    "account.default": _("Status changed by the defaulters' list"),
    "after_market.review": _("After-market reviewed"),
    "instruction.to_error_account": _("Moved to the error account after a refusal"),
    "allocation.sweep": _("Moved at the cut-off"),
    "approval.silence": _("Decided by silence"),
    "buy_in.reverse": _("Buy-ins are reversed"),
    "checkpoint.restored": _("The market returned to a checkpoint"),
    "commodity_delivery.step": _("Step taken"),
    "corporate_action": _("Step taken"),
    "day_end": _("Day end"),
    "deadline.failed": _("Set aside"),
    "deadline.resolved": _("Resolved"),
    "defaulter.listed": _("Listed"),
    "defaulter.removed": _("Removed"),
    "delivery_notice.step": _("Step taken"),
    "ex_pit.lapse": _("Lapsed"),
    "gross.advance": _("Step taken"),
    "income_statement.issue": _("Lenders' income statements are issued"),
    "leg_pick.silence": _("Decided by silence"),
    "loan.compulsory": _("Compulsory"),
    "loan.renew_automatically": _("An automatic renewal"),
    "loan_offer": _("Closed"),
    "member.take_over": _("A new clearing member takes over"),
    "notice.advance": _("Step taken"),
    "otc.result_file": _("Balcão's result file is made"),
    "otc_trade.cut_off": _("A Balcão cut-off passes"),
    "outage.notice": _("Noticed"),
    "quote_request.close": _("A request for quote closes"),
    "reimbursement_statement.issue": _("Lenders' reimbursement statements are issued"),
    "settlement": _("Step taken"),
    "token_settlement": _("Step taken"),
    "transfer.reverse": _("Reversed"),
    "user.add_second_factor": _("Second factor"),
    "user.change_password": _("Password changed"),
}


def action_label(code: str) -> StrOrPromise:
    if code in OPERATIONS:
        return OPERATIONS[code].label
    return UNASKED.get(code) or UNASKED.get(code.partition(".")[0], code)
