from marketops.kit.admin import register
from matching.bovespa.models import GroupMember, RelatedPerson

register(GroupMember, RelatedPerson)
