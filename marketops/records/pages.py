from django.http import HttpRequest, HttpResponse

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.parts import PAGE_ROWS
from marketops.kit.site import MenuItem, Section, page, render
from marketops.records import api, feed

audit_entries = Pages(
    api.audit_entries,
    ["id", "at", "actor", "participant", "action", "subject", "reason"],
    section=Section.HOUSE,
    position=60,
    intro=_("Who changed what, and why. Orders are recorded in the journal instead."),
    filters=["actor", "participant", "action"],
    empty=_("Every change that you make is recorded here."),
)

register_changes = Pages(
    api.register_changes,
    ["id", "at", "register", "record", "kept_by", "field", "before", "after", "reason"],
    section=Section.REGISTRY,
    position=90,
    intro=_("What was changed in participants, investors and instruments, and from what."),
    filters=["register", "record"],
    empty=_("Change a participant, an investor or an instrument, and it appears here."),
)


@page("events/", "events", menu=MenuItem(Section.TODAY, _("Events"), 30))
def events_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    events = [each for each in feed.latest(actor, PAGE_ROWS) if actor.may_read_event(each["kind"])]
    return render(request, actor, "events.html", {"events": events})
