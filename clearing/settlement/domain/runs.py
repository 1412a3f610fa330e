"""Which of the day's three delivery runs takes an asset."""

from django.db.models import Q, QuerySet

from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.models.products import DeliveryRun


def of(asset: Instrument) -> DeliveryRun:
    if asset.is_bond:
        return DeliveryRun.SELIC
    return DeliveryRun.FIXED_INCOME if asset.fixed_income else DeliveryRun.EQUITIES


def assets(run: DeliveryRun) -> QuerySet[Instrument]:
    bonds = Q(kind=InstrumentKind.GOVERNMENT_BOND)
    return Instrument.objects.filter(
        bonds if run is DeliveryRun.SELIC else ~bonds, fixed_income=run is not DeliveryRun.EQUITIES
    )
