from marketops.access.actors import supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from matching.bovespa import api
from matching.pages.lists import listings

related_persons = Pages(
    api.related_persons,
    ["id", "participant", "investor", "relation", "ended_at"],
    intro=_("At Bovespa, a broker's related persons trade only through that broker."),
    filters=["participant"],
)
group_members = Pages(
    api.group_members,
    ["id", "investor", "group"],
    intro=_("Investors who act together share one limit in Bovespa's after-market."),
    allowed=supervisors,
)
listings.link_to(related_persons, group_members)
