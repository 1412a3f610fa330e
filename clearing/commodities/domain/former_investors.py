"""Commodities' part in erasing a former investor."""

from typing import Any

from clearing.commodities.models import Delivery, ExPitTrade
from clearing.registry.domain.erasure import Erasure


def erase(erasure: Erasure, **signal: Any) -> None:
    document, code = erasure.investor.document, erasure.code
    billed = Delivery.objects.filter(billing_document=document)
    erasure.names |= set(billed.values_list("billing_address", flat=True))
    billed.update(billing_name=code, billing_document=code, billing_address="")
    for column in ("buyer_document", "seller_document"):
        ExPitTrade.objects.filter(**{column: document}).update(**{column: code})
