from marketops.api.resources import Resource
from matching.bovespa.models import GroupMember, RelatedPerson
from matching.bovespa.services import investors

related_persons = Resource(
    "related-persons",
    RelatedPerson,
    ["id", "participant", "investor", "relation", "ended_at"],
    create=investors.related_person_declare,
    actions=[investors.related_person_end],
)
group_members = Resource(
    "group-members", GroupMember, ["id", "investor", "group"], create=investors.group_member_set
)
