"""A redemption price that the issuer publishes after the event's night."""

from fractions import Fraction

from django.db.models import Sum

from clearing.corporate.domain.run import Run
from clearing.corporate.models import Adjustment, Subject

NAMES = ("subject", "account", "instrument", "carteira", "record", "traded_for")


def pay(run: Run, price: Fraction) -> None:
    """Pays for each quantity that the event recorded, with no cash, when it was applied."""
    owed = Adjustment.objects.filter(event=run.event, by_issuer=True).values(*NAMES)
    for row in owed.annotate(held=Sum("quantity_before")).order_by(*NAMES):
        if row["held"]:
            run.note(
                Subject(row["subject"]),
                row["account"],
                row["instrument"],
                amount=int(row["held"]) * run.terms.paid_for * price,
                on=run.pays_on,
                by_issuer=True,
                carteira=row["carteira"],
                record=row["record"],
                traded_for=row["traded_for"],
            )
