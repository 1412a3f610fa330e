from marketops.access.scopes import house_only, own, scope
from matching.bovespa.models import GroupMember, RelatedPerson

scope(RelatedPerson, own())
scope(GroupMember, house_only)
