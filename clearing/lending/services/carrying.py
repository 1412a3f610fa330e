"""A carrying participant's approval, which may say where the assets are kept."""

from datetime import datetime

from rest_framework.fields import empty

from clearing.custody.models.carteiras import carteira_field
from clearing.lending.domain import modalities, parties, repo_rules
from clearing.lending.models import LoanDeal, LoanOffer, LoanSide
from clearing.lending.rules import deals as rules
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account
from marketops.access.actors import Actor, anyone
from marketops.approvals import procedures
from marketops.approvals import services as answers
from marketops.approvals.queries import own_steps
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import operation
from marketops.problems import Refused
from marketops.timekeeping import clock


class CarryingInput(answers.AnswerInput):
    seldom_used = ("carteira", "deposit_account")

    carteira = carteira_field(
        default=empty, required=False, help_text=_("A carrying participant's to name.")
    )
    deposit_account = AnyAccount(required=False, label=_("deposit account"))


@operation(
    "loan_party.approve",
    _("Approve"),
    allowed=anyone,
    input=CarryingInput,
    target="record",
    offered=answers.approve.offered,
)
@repo_rules.cited
def party_approve(
    *,
    actor: Actor,
    now: datetime,
    record: LoanOffer | LoanDeal,
    reason: str,
    carteira: str | None = None,
    deposit_account: Account | None = None,
) -> LoanOffer | LoanDeal:
    """A custodian that the carrying participant names is asked next."""
    if carteira or deposit_account:
        roles = [step.role for step in own_steps(record.approval, actor)] if record.approval else []
        side = next((side for side in LoanSide if f"{side.role}_carrying" in roles), None)
        if side is None:
            raise Refused(
                rules.LND_28,
                _("Only a carrying participant names the custody, as it answers."),
                field="carteira",
            )
        party, grid = (
            (record.party, modalities.of(record).offer_hours.answers)
            if isinstance(record, LoanOffer)
            else (record.party(side), modalities.of(record).grid)
        )
        parties.keep(party, record, carteira, deposit_account)
        party.save()
        if party.directed:
            procedures.ask_next(
                procedures.lock(record)[0],
                [parties.custodian(party, grid, clock.business_date(now))],
            )
    answers.approve(actor=actor, now=now, record=record, reason=reason)
    return record
