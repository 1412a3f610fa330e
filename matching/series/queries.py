from clearing.registry.models import OptionClass
from marketops.access.scopes import own, public, scope
from matching.series.models import Pivot, SeriesDelisting, SeriesRequest, Volatility

for model in (OptionClass, Pivot, SeriesDelisting, Volatility):
    scope(model, public)
scope(SeriesRequest, own())
