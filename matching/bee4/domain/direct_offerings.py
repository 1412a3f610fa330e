"""A direct offering keeps its own rows, and is allotted and announced as any notice is."""

from collections.abc import Iterator

from clearing.notices.domain import allotment
from clearing.notices.hooks import Appointment
from marketops.i18n.messages import gettext_lazy as _
from matching.bee4.models import Offering, OfferingStatus

GOOD_ENOUGH = """
    SELECT bid.id, bid.id AS turn, quantity, coalesce(price, -rate) AS worth,
           coalesce(investor.document, firm.document, firm.id::text) AS holder
    FROM bee4_bid bid
    JOIN registry_account account ON account.id = account_id
    JOIN access_participant firm ON firm.id = participant_id
    LEFT JOIN registry_investor investor
        ON investor.id = coalesce(investor_id, undisclosed_investor_id)
    WHERE offering_id = %(offering)s AND bid.status = 'open'
      AND coalesce(price >= %(price)s, rate <= %(rate)s::numeric)
"""


def fills(offering: Offering) -> dict[int, int]:
    """By bid, once the offering has its final figures."""
    keys = {"offering": offering.pk, "price": offering.final_price, "rate": offering.final_rate}
    quantity = offering.final_quantity or 0
    return allotment.fills(GOOD_ENOUGH, keys, quantity, offering.most_per_investor)


def appointments() -> Iterator[Appointment]:
    live = Offering.objects.filter(status__in=[OfferingStatus.OPEN, OfferingStatus.PRICED])
    for each in live.select_related("instrument").order_by("pk"):
        what = _("Settlement") if each.settlement_date else _("Bidding ends")
        terms = each.instrument.symbol, each.base_quantity, each.base_price
        when = each.settlement_date or each.ends_at
        yield Appointment(when, what, _("Direct offering at BEE4"), *terms, each)
