from marketops.access.scopes import own, public, scope
from matching.retail_caps.models import RlpCap, RlpReport

scope(RlpCap, own())
scope(RlpReport, public)
