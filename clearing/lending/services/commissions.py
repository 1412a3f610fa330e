"""A broker's commission on its clients' loans. The manuals leave it to broker and client."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.lending.domain import commissions
from clearing.lending.models import Loan, LoanCommission, LoanSide, LoanStatus
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.domain.directory import check_open
from clearing.registry.models import Account, AccountStatus, AccountType
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Percent, Reference
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed


class CommissionInput(Input):
    example = {"side": "lend", "share": "30.00"}
    seldom_used = ("paid_to",)

    account = Reference(Account, label=_("the client's account"))
    loan = Reference(Loan, required=False, help_text=_("The account's new loans, if left out."))
    side = serializers.ChoiceField(
        LoanSide.choices, required=False, label=_("side"), help_text=_("Needed without a loan.")
    )
    rate = Percent(required=False, label=_("rate, % a year"), help_text=_("On the loan's volume."))
    share = Percent(required=False, label=_("% of the remuneration"))
    paid_to = Reference(
        Account,
        required=False,
        label=_("paid to"),
        help_text=_("One of the broker's own accounts. The one last used, if left out."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys().isdisjoint(("rate", "share")):
            cause = _("Give a rate, a share or both. Zero ends the commission.")
            raise serializers.ValidationError({"rate": cause})
        if attrs.keys().isdisjoint(("loan", "side")):
            raise serializers.ValidationError({"side": _("Name a loan, or a side.")})
        return attrs


@operation("loan_commission.set", _("Set a commission"), allowed=CARRIERS, input=CommissionInput)
def commission_set(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    loan: Loan | None = None,
    side: str | None = None,
    rate: Decimal = Decimal(0),
    share: Decimal = Decimal(0),
    paid_to: Account | None = None,
) -> LoanCommission:
    """On a loan, it replaces the terms for all that is yet to be booked, and passes to renewals."""
    actor.must_act_for(account.participant_id)
    ledger.hold()
    if loan:
        loan = Loan.objects.get(pk=loan.pk)
        side = _side_in(loan, account, side)
    assert side
    terms = LoanCommission.objects.create(
        account=account,
        side=side,
        loan=loan,
        rate=rate,
        share=share,
        paid_to=_own_account(account, paid_to),
        at=now,
    )
    if loan:
        commissions.assign(loan, LoanSide(side), commission_id=terms.pk)
    data = {"id": terms.pk, "account": account.code, "loan": terms.loan_id, "side": side}
    feed.publish(
        now, "loan_commission.set", account.participant_id, {**data, "rate": rate, "share": share}
    )
    return terms


def _side_in(loan: Loan, account: Account, named: str | None) -> str:
    if loan.is_repo:
        raise Conflict(_("A repo bears no commission."), field="loan")
    if loan.status != LoanStatus.OPEN:
        detail = _("Loan %(id)d is no longer open: %(status)s.")
        raise Conflict(detail % {"id": loan.pk, "status": loan.get_status_display()}, field="loan")
    for side in [LoanSide(named)] if named else LoanSide:
        if loan.end(side).account == account:
            return side.value
    detail = _("%(account)s does not have that side of loan %(id)d.")
    raise Invalid(detail % {"account": account, "id": loan.pk}, field="account")


def _own_account(client: Account, named: Account | None) -> Account:
    """Where the broker is paid: the one named, or the one last used, or its first."""
    own = Account.objects.filter(
        participant=client.participant_id,
        type=AccountType.NORMAL,
        investor=None,
        undisclosed_investor=None,
    ).exclude(pk=client.pk)
    if named and own.filter(pk=named.pk).exists():
        check_open(named, "paid_to")
        return named
    active = own.filter(status=AccountStatus.ACTIVE)
    last = LoanCommission.objects.filter(paid_to__in=active).last()
    if not named and (usual := last.paid_to if last else active.first()):
        return usual
    detail = _(
        "A commission is paid to another normal account of %(code)s, which has no investor. "
        "Name one, or open one first."
    )
    raise Invalid(detail % {"code": client.participant.code}, field="paid_to")
