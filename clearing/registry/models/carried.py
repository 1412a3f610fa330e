"""Tables with millions of rows keep a copy of their account's participant, the carrier.

Without it, finding a broker's first page would mean scanning every other broker's rows.
"""

import pgtrigger
from django.db import models

from marketops.access.models import Participant
from marketops.db.columns import UNCHECKED


class Carried(models.Model):
    # The account whose participant it is. A row may move only among that participant's accounts.
    carried_by = "account"

    carrier = models.ForeignKey(
        Participant, models.PROTECT, null=True, editable=False, related_name="+", **UNCHECKED
    )

    class Meta:
        abstract = True


def by_carrier() -> models.Index:
    return models.Index(fields=["carrier", "id"])


def fill_carrier() -> pgtrigger.Trigger:
    """A statement that writes very many rows gives their carriers itself, which is quicker."""
    return pgtrigger.Trigger(
        name="fill_carrier",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert,
        condition=pgtrigger.Condition("NEW.carrier_id IS NULL AND NEW.account_id IS NOT NULL"),
        func="""
            SELECT participant_id INTO NEW.carrier_id
            FROM registry_account WHERE id = NEW.account_id;
            RETURN NEW;
        """,
    )
