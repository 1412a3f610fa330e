from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.db import OperationalError

from marketops import operations
from marketops.venue import holding
from marketops.venue.queries import off_while_live

operations.HOUSE_GUARDS.append(holding.guard)


def _controls_off() -> Iterator[checks.CheckMessage]:
    try:
        off = off_while_live()
    except OperationalError as error:
        cause = str(error).partition("\n")[0]
        yield checks.Info(f"The controls were not checked. No database answers: {cause}")
        return
    for control in off:
        yield checks.Warning(
            f"The control '{control}' is off on a live data set.",
            hint=f"`marketops setup` turns it on. {control.label}",
            id="marketops.W001",
        )


@checks.register(deploy=True)
def check_controls(**options: Any) -> list[checks.CheckMessage]:
    return list(_controls_off())
