from collections.abc import Callable
from datetime import datetime

from marketops.hooks import Signal
from marketops.parameters.catalogue import Values
from marketops.parameters.models import ParameterValue

# Each is given the values as a change would leave them, and raises a problem if they clash.
CONSISTENCY_CHECKS: list[Callable[[Values], None]] = []
# Each is given a change's name, its instant and the time now, and gives when it can really apply.
DEFERRALS: list[Callable[[str, datetime, datetime], datetime]] = []


@Signal
def parameter_changed(*, change: ParameterValue, now: datetime) -> None:
    """A new value has been stored. It may apply only later."""
