"""Changing a loan's call terms or its custody."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from rest_framework import serializers
from rest_framework.fields import empty

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import carteira_field
from clearing.lending.domain import (
    contracts,
    eligibility,
    limits,
    modalities,
    repo_rules,
    requests,
    terms,
)
from clearing.lending.domain.requests import RequestInput
from clearing.lending.models import Loan, LoanChange, LoanSide
from clearing.lending.rules import contracts as rules
from clearing.lending.rules.intermediation import LND_81
from clearing.lending.rules.renewals import LND_66
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import (
    CARRIERS,
    check_holders_deposit_account,
    custodian_of,
)
from clearing.registry.domain import selic_links
from clearing.registry.domain.other_firms import AnyAccount
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused

TERMS = ("grace_date", "callable", "callable_on_tender", "callable_by_borrower")
CUSTODY = ("deposit_account", "carteira")


class ChangeInput(RequestInput):
    grace_date = Day(required=False, label=_("grace date"))
    callable = serializers.BooleanField(required=False, label=_("callable by the lender"))
    callable_on_tender = serializers.BooleanField(
        required=False, label=_("callable on a tender offer")
    )
    callable_by_borrower = serializers.BooleanField(
        required=False, label=_("callable by a repo's buyer")
    )
    deposit_account = AnyAccount(required=False, label=_("deposit account"))
    carteira = carteira_field(default=empty, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() & {*TERMS, *CUSTODY}:
            raise serializers.ValidationError(_("Give at least one thing to change."))
        return attrs


def _asked(request: LoanChange, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(request, name)) is not None}


@operation("loan_change.request", _("Ask for a change"), allowed=CARRIERS, input=ChangeInput)
@repo_rules.cited
def change_request(
    *, actor: Actor, now: datetime, loan: Loan, side: str | None = None, **changes: Any
) -> LoanChange:
    """New terms need the counterparty, and new custody its custodian, that same day."""
    today = requests.check_time(loan, now, rules.LND_49)
    ledger.hold()
    loan = requests.open_loan(loan, rules.LND_49)
    asker = requests.holders_side(actor, side, loan, rules.LND_49)
    if not loan.start_date < today < loan.maturity:
        raise Refused(
            rules.LND_49,
            _("A contract is changed after its first day and before its last."),
            field="loan",
        )
    request = LoanChange(loan=loan, side=asker, date=today, **changes)
    _check(request)
    request.save()
    end = loan.end(asker)
    due_at = cut_offs.on(today, modalities.of(loan).request_hours.change_answers)
    stages = [
        requests.counterparty(loan, asker, due_at) if _asked(request, TERMS) else [],
        custodian_of(request.deposit_account or end.deposit_account, end.account, due_at)
        if _asked(request, CUSTODY)
        else [],
    ]
    summary = _("Change contract %(id)d") % {"id": loan.pk}
    ANSWERS.start(
        request,
        actor=procedures.on_behalf(actor, loan.holder(asker)),
        now=now,
        summary=summary,
        stages=stages,
    )
    return request


def _check(request: LoanChange) -> None:
    loan, side, new_terms = (
        requests.open_loan(request.loan, rules.LND_49),
        LoanSide(request.side),
        _asked(request, TERMS),
    )
    vetoes.ask(positions_hooks.Request.LOAN_CHANGE, loan.asset_id, request.date, contract=loan.pk)
    end = loan.end(side)
    if loan.intermediation and (
        new_terms or end.account.participant_id == loan.intermediation.account.participant_id
    ):
        raise Refused(LND_81, _("This loan is a leg of an intermediation."), field="loan")
    for name in new_terms:
        if name not in modalities.of(loan).fields:
            raise Refused(
                rules.LND_50, _("This does not change in the loan's modality."), field=name
            )
    if request.grace_date:
        terms.check_dates(
            request.date,
            request.grace_date,
            loan.maturity,
            rules.LND_50,
            is_bond=loan.asset.is_bond,
        )
    if request.carteira:
        eligibility.check_carteira(request.carteira, side, rules.LND_52, modalities.of(loan))
    lender_carteira = (side == LoanSide.LEND and request.carteira) or loan.lender_carteira
    eligibility.check_callable(lender_carteira, new_terms.get("callable", loan.callable))
    if request.deposit_account not in (None, end.deposit_account):
        check_holders_deposit_account(
            end.account, request.deposit_account or end.account, rules.LND_51
        )
        if loan.asset.is_bond:
            selic_links.check(
                request.deposit_account or end.account, rules.LND_51, "deposit_account"
            )
        if side == LoanSide.BORROW and (
            loan.cover_due or contracts.leg_of(loan, side).covered_quantity
        ):
            raise Refused(
                rules.LND_51,
                _("A covered position keeps its deposit account. Withdraw the cover first."),
                field="deposit_account",
            )


def _decided(request: LoanChange, status: Status, now: datetime) -> None:
    def take_effect() -> None:
        _check(request)
        loan = request.loan
        if new_terms := _asked(request, TERMS):
            limits.check_margin(now, loan, rules.LND_50)
            Loan.objects.filter(pk=loan.pk).update(**new_terms)
        contracts.change_end(loan, LoanSide(request.side), **_asked(request, CUSTODY))
        contracts.publish(now, "changed", [loan.pk])

    # Before the change, so that the old custodian is still a party and gets the event.
    requests.decide(request, status, now, take_effect)


ANSWERS = Procedure(
    "loan_change", LoanChange, _decided, LND_66, late_rule=rules.LND_49, cite=repo_rules.cite
)
