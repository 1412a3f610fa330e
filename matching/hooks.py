from marketops.parameters.catalogue import Parameter
from marketops.rules import Rule

# When rights stop trading, by venue and kind of instrument, where the rule differs from B3's.
VENUE_RIGHTS_STOPS: dict[tuple[str, str], tuple[Parameter[int], Rule]] = {}
