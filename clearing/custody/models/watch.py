"""The watch list of accounts that may fail to deliver. Any other account holds enough."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models


def watch_accounts(
    name: str, operation: pgtrigger.Operation, where: str = "true"
) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=operation,
        referencing=pgtrigger.Referencing(new="new_rows"),
        func=f"""
            INSERT INTO custody_watch (accounts)
            SELECT array_agg(DISTINCT account_id) FROM new_rows WHERE {where} HAVING count(*) > 0;
            RETURN NULL;
        """,
    )


class Watch(models.Model):
    """Accounts whose holdings, debits or status changed, or that a check found may be short."""

    accounts = ArrayField(models.BigIntegerField())
    sifted = models.BooleanField(db_default=False)

    def __str__(self) -> str:
        return f"#{self.pk}"
