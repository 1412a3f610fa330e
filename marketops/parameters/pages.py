from django.http import HttpRequest, HttpResponse

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from marketops.parameters import api
from marketops.parameters.queries import in_force
from marketops.parameters.services import parameter_set
from marketops.timekeeping import clock

parameter_changes = Pages(
    api.parameter_changes, ["id", "name", "value", "valid_from", "reason"], filters=["name"]
)


@page("parameters/", "parameters", menu=MenuItem(Section.HOUSE, _("Parameters"), 20))
def parameters_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {
        "parameters": in_force(clock.now()),
        "may_change": parameter_set.permits(actor),
        "changes": parameter_changes.panel(actor, {}),
    }
    return render(request, actor, "parameters.html", context)
