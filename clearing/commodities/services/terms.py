"""The house's reference data: contracts' delivery terms, and accredited warehouses."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.commodities.models import DeliveryTerms, Warehouse
from clearing.commodities.queries import physical_contracts
from clearing.registry.models import Contract
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Percent, Reference, Text, Whole, Words
from marketops.operations import operation
from marketops.problems import Invalid
from marketops.records import feed

DAYS_MAX = 60
NOT_PHYSICAL = _("%(kind)s %(name)s is not delivered physically.")


def _label(name: str) -> Any:
    return getattr(DeliveryTerms._meta.get_field(name), "verbose_name", name)


def _days(name: str, least: int = 1) -> Whole:
    return Whole(required=False, min_value=least, max_value=DAYS_MAX, label=_label(name))


class DeliveryTermsInput(Input):
    example = {"contract": "ICF", "opens_before": 12}

    contract = Reference(Contract, among=physical_contracts, unfit=NOT_PHYSICAL)
    opens_before = _days("opens_before")
    closes_before = _days("closes_before")
    buyers_choose = serializers.BooleanField(required=False, label=_label("buyers_choose"))
    choice_days = _days("choice_days")
    billing_days = _days("billing_days")
    payment_days = _days("payment_days")
    order_days = _days("order_days")
    has_receipt = serializers.BooleanField(required=False, label=_label("has_receipt"))
    receipt_days = _days("receipt_days", least=0)
    payout_days = _days("payout_days")
    fine_rate = Percent(required=False, label=_label("fine_rate"))


@operation(
    "delivery_terms.set", _("Set delivery terms"), allowed=supervisors, input=DeliveryTermsInput
)
def delivery_terms_set(
    *, actor: Actor, now: datetime, contract: Contract, **changes: Any
) -> DeliveryTerms:
    """Days are business days. What is left out stays as it is. Dates already set do not move."""
    locks.hold(locks.Lock.REGISTRY)
    terms, _created = DeliveryTerms.objects.update_or_create(contract=contract, defaults=changes)
    if terms.opens_before < terms.closes_before:
        raise Invalid(_("The first notice cannot come after the last."), field="opens_before")
    if terms.choice_days > terms.closes_before:
        detail = _("The buyers of the last notice must choose by expiry.")
        raise Invalid(detail, field="choice_days")
    feed.announce(now, "delivery_terms.set", {"contract": contract.code})
    return terms


class WarehouseInput(Input):
    example = {"code": "SANTOS1", "place": "Santos, SP", "contracts": ["ICF"]}

    code = serializers.RegexField(
        r"^[A-Za-z0-9]{1,12}\Z",
        label=_("code"),
        error_messages={"invalid": _("Use up to 12 letters and digits.")},
    )
    name = Text(label=_("name"))
    place = Text(label=_("place"))
    contracts = Words(
        child=Reference(Contract, among=physical_contracts, unfit=NOT_PHYSICAL),
        default=list,
        max_length=100,
        label=_("accredited for"),
        help_text=_("Contracts' codes. With none, it loses its accreditation."),
    )


@operation("warehouse.set", _("Accredit a warehouse"), allowed=supervisors, input=WarehouseInput)
def warehouse_set(
    *, actor: Actor, now: datetime, code: str, contracts: Sequence[Contract], **terms: str
) -> Warehouse:
    """A known code replaces that warehouse's terms. Approved notices stand."""
    locks.hold(locks.Lock.REGISTRY)
    codes = sorted({each.code for each in contracts})
    warehouse, _created = Warehouse.objects.update_or_create(
        code=code.upper(), defaults={**terms, "contracts": codes}
    )
    feed.announce(now, "warehouse.set", {"code": warehouse.code, "contracts": codes})
    return warehouse
