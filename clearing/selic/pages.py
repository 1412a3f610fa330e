from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.custody.models import Holding
from clearing.custody.models.carteiras import Carteira
from clearing.custody.pages import deposited_cash, deposits, holdings, withdrawals
from clearing.lending.pages.lists import loans
from clearing.lending.pages.repos import repos
from clearing.positions.pages import AWAITED
from clearing.registry import queries as registry_queries
from clearing.registry.domain import bonds
from clearing.registry.models import Price
from clearing.registry.pages import instruments, rates
from clearing.selic import api
from clearing.selic.models import (
    BondPayment,
    BondPaymentStatus,
    OrderKind,
    OrderStatus,
    SelicOrder,
)
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import find
from marketops.kit import home, parts, wording
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from marketops.problems import Invalid, Problem
from marketops.timekeeping import clock


def _order_standing(actor: Actor, order: SelicOrder) -> StrOrPromise | None:
    if order.status != OrderStatus.PENDING:
        return None
    if order.message:
        words = _("The house has sent an %(message)s, and awaits the STR's confirmation.")
        return words % {"message": order.message}
    if order.collateral_account:
        return _("The house has sent its order, and awaits SELIC's confirmation.")
    return _("The house has sent its order. SELIC confirms once the custodian has sent its own.")


selic_orders = Pages(
    api.selic_orders,
    ["id", "at", "kind", "participant", "account", "asset", "quantity", "amount", "status"],
    section=Section.CUSTODY,
    position=60,
    intro=_("Bonds and cash on their way in or out, until the central bank answers."),
    filters=["participant", "account", "kind", "status"],
    empty=_("None yet. Link the account to a SELIC account, then deposit bonds or cash."),
    record_template=AWAITED,
    apart=["awaiting"],
    standing=_order_standing,
    live=True,
)
rehearsals = Pages(
    api.selic_rehearsals,
    ["id", "participant", "answer"],
    intro=_("How a sandbox's central bank answers each custodian."),
    empty=_("None is set, so a sandbox confirms every order at once."),
)
payments = Pages(
    api.bond_payments,
    ["id", "payment_date", "asset", "kind", "unit_amount", "status"],
    filters=["asset", "status", "payment_date_from", "payment_date_to"],
    ordering=["payment_date", "id"],
    empty=_("They are stored with each bond."),
)
entitlements = Pages(
    api.bond_entitlements,
    ["id", "payment", "asset", "account", "basis", "loan", "quantity", "amount", "settlement_date"],
    filters=["account", "asset", "basis"],
    empty=_("Holders are recorded as a payment date begins."),
)

selic_orders.link_to(deposited_cash, payments, rehearsals)
payments.link_to(entitlements)
selic_orders.show_on(approvals, lambda approval: {"approval": approval.pk})
selic_orders.show_on(deposits, lambda row: {"deposit": row.pk if row.asset.is_bond else None})
selic_orders.show_on(withdrawals, lambda row: {"withdrawal": row.pk if row.asset.is_bond else None})
entitlements.show_on(payments, lambda payment: {"payment": payment.pk})
entitlements.show_on(selic_orders, lambda order: {"order": None if order.account else order.pk})
payments.show_on(instruments, lambda row: {"asset": row.symbol if row.is_bond else None})
for contracts in (loans, repos):
    entitlements.show_on(contracts, lambda loan: {"loan": loan.pk if loan.asset.is_bond else None})


def _pledge_or_release(actor: Actor, holding: Holding) -> dict[str, Any] | None:
    kinds: dict[str, str] = {
        Carteira.FREE: OrderKind.PLEDGE,
        Carteira.COLLATERAL: OrderKind.RELEASE,
    }
    if not (holding.asset.is_bond and holding.carteira in kinds):
        return None
    return {"kind": kinds[holding.carteira], "account": holding.account, "asset": holding.asset}


def _missing_vna(actor: Actor, payment: BondPayment) -> dict[str, Any] | None:
    name = bonds.terms_of(payment.asset).face_rate
    return {"name": name, "date": payment.payment_date} if payment.unit_amount is None else None


selic_orders.offer_on(holdings, _("Pledge or release"), _pledge_or_release)
selic_orders.offer_on(
    deposited_cash,
    _("Withdraw"),
    lambda actor, cash: {"kind": OrderKind.CASH_WITHDRAWAL, "account": cash.account},
)
rates.offer_on(payments, _("Enter its VNA"), _missing_vna)


def _quote(request: HttpRequest, actor: Actor) -> dict[str, Any]:
    bond = find(registry_queries.bonds(actor), request.GET["bond"])
    if bond is None:
        raise Invalid(_("There is no such federal bond."))
    typed = {}
    for name, field in api.BondPriceQuery().fields.items():
        try:
            if text := wording.typed(field, request.GET.get(name, "")):
                typed[name] = [text]
        except serializers.ValidationError as error:
            raise Invalid.from_fields({name: error.detail}) from error
    return api.quote(bond, api.BondPriceQuery.read(typed))


@page("bonds/", "bonds", menu=MenuItem(Section.CUSTODY, _("Federal bonds"), 55))
def bonds_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.business_date(clock.now())
    listed = list(
        registry_queries.bonds(actor).filter(maturity__gt=today).order_by("bond_type", "maturity")
    )
    prices = Price.objects.filter(instrument__in=listed, date__lte=today)
    latest = {
        price.instrument_id: price
        for price in prices.order_by("instrument", "-date").distinct("instrument")
    }
    to_come = BondPayment.objects.exclude(status=BondPaymentStatus.PAID)
    coming = {each.asset_id: each for each in to_come.order_by("asset", "date").distinct("asset")}
    context: dict[str, Any] = {
        "rows": [(bond, latest.get(bond.pk), coming.get(bond.pk)) for bond in listed],
        "priced": [bond for bond in listed if not bonds.terms_of(bond).face_rate],
        "today": today,
    }
    try:
        context["quote"] = _quote(request, actor) if "bond" in request.GET else None
    except Problem as problem:
        context["problem"] = problem
    status = context["problem"].status if "problem" in context else 200
    return render(request, actor, "selic/bonds.html", context, status=status)


def _unanswered(actor: Actor, now: datetime) -> parts.Figure | None:
    count = visible(SelicOrder, actor).filter(status=OrderStatus.PENDING).count()
    url = reverse("selic-orders", query={"status": OrderStatus.PENDING})
    return parts.Figure(_("Orders awaiting the central bank"), count, url) if count else None


def _awaiting_vna(actor: Actor, now: datetime) -> parts.Figure | None:
    waiting = BondPayment.objects.filter(status=BondPaymentStatus.AWAITING_VNA)
    count = waiting.count() if actor.is_house else 0
    url = reverse("bond-payments", query={"status": BondPaymentStatus.AWAITING_VNA})
    return (
        parts.Figure(_("Bond payments without a VNA"), count, url, urgent=True) if count else None
    )


home.FIGURES[56], home.FIGURES[57] = _unanswered, _awaiting_vna
