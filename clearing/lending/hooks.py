from collections.abc import Callable

from clearing.registry.models import Instrument

# Each says whether trading in the asset is suspended.
SUSPENSIONS: list[Callable[[Instrument], bool]] = []
