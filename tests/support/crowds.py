"""More accounts than could be opened one at a time."""

from clearing.registry.models import Account
from marketops.db import sql


def copy_account(code, numbers):
    """Accounts like that one, at its broker, with a range of numbers; returns their ids."""
    varied = {"number": "each::text", "code": "split_part(code, '-', 1) || '-' || each"}
    columns = [field.column for field in Account._meta.concrete_fields if not field.primary_key]
    return sql.column(
        f"""
        INSERT INTO registry_account ({", ".join(columns)})
        SELECT {", ".join(varied.get(name, name) for name in columns)}
        FROM registry_account, generate_series(%s, %s, %s) each
        WHERE code = %s
        RETURNING id
        """,
        [numbers.start, numbers.stop - 1, numbers.step, code],
    )
