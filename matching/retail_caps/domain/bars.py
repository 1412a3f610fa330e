"""A broker whose cap is all spent on repaying earlier months goes without RLP in that product."""

from typing import Any

from django.db.models import QuerySet

from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.timekeeping import clock
from marketops.warnings import warn
from matching.retail import queries as retail
from matching.retail_caps.models import RlpCap
from matching.retail_caps.rules import SPC_6, SPC_7, SPC_8


def _this_month() -> QuerySet[RlpCap]:
    return RlpCap.objects.filter(month=clock.business_date(clock.now()).replace(day=1))


def _product_of(instrument: Instrument) -> str:
    return instrument.contract.code if instrument.contract else instrument.symbol


def check_order(terms: dict[str, Any], participant_id: int, **signal: Any) -> None:
    """Passing the cap only warns, since the rule's remedy is a lower cap next month."""
    product = _product_of(terms["instrument"])
    if not (row := _this_month().filter(participant=participant_id, product=product).first()):
        return
    names = {"product": product, "cap": row.cap, "usage": row.usage, "owed": row.carried_in}
    if row.carried_in and not row.cap:
        detail = _(
            "You have no RLP in %(product)s this month: its whole cap repays an excess of "
            "%(owed)s points."
        )
        raise Refused(SPC_8, detail % names, field="type")
    if row.excess:
        detail = _(
            "Through the last session, RLP took %(usage)s%% of your retail flow in %(product)s, "
            "above this month's cap of %(cap)s%%."
        )
        warn(SPC_6 if row.derivative else SPC_7, detail % names)


def counterparties() -> dict[int, list[tuple[int, int]]]:
    """The appointments, less those of barred brokers, who could otherwise go round the bar."""
    barred = set(
        _this_month().filter(cap=0, carried_in__gt=0).values_list("participant", "product")
    )
    appointed = retail.counterparties() if barred else {}
    instruments = Instrument.objects.select_related("contract").in_bulk(appointed)
    return {
        key: [pair for pair in pairs if (pair[0], _product_of(instruments[key])) not in barred]
        for key, pairs in appointed.items()
    }
