"""A resource's staff pages: its list, each record, and a form for each operation."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from marketops.access.actors import Actor
from marketops.api import exports
from marketops.kit import actions, briefing, cells, links, lists, records, selections, site
from marketops.kit.specs import PAGES, PageSpec
from marketops.operations import Operation, is_held_back


@dataclass(eq=False)
class Pages(PageSpec):
    def __post_init__(self) -> None:
        PAGES[self.resource.model] = self
        path = self.resource.path
        menu = self.section and site.MenuItem(self.section, self.heading, self.position)
        register = partial(site.page, allowed=self.allowed, sandbox_only=self.resource.sandbox_only)
        register(f"{path}/", path, menu=menu, title=self.heading)(partial(lists.show, self))
        for extension in exports.EXTENSIONS:
            download = partial(lists.download, self, extension=extension)
            register(f"{path}.{extension}", f"{path}-{extension}")(download)
        register(f"{path}/selected/", f"{path}-selected")(partial(selections.act, self))
        register(f"{path}/<str:name>/", f"{path}-record")(partial(records.show, self))
        if create := self.resource.create:
            register(f"{path}/new/", f"{path}-new")(partial(self._form, operation=create))
        for operation in self.resource.record_operations:
            address = f"{path}/<str:name>/{operation.verb}/"
            register(address, f"{path}-{operation.verb}")(partial(self._form, operation=operation))

    def _form(
        self,
        request: HttpRequest,
        actor: Actor,
        operation: Operation[..., Any],
        name: str | None = None,
    ) -> HttpResponse:
        target = self.resource.get(actor, name) if name else None
        back = (name and cells.record_url(self.resource.model, name)) or reverse(self.resource.path)
        form = briefing.form_for(request, actor, operation, target)
        previewer = None if target else self.preview
        outcome, foreseen = None, None
        if previewer and "preview" in request.POST:
            foreseen = actions.foresee(form, previewer)
        else:
            outcome = actions.submit(request, form, target)
        secret = outcome and actions.secret_of(outcome.value)
        if outcome and not secret:
            return redirect(self._url_after(outcome.value) or back)
        context = {
            "form": form,
            "secret": secret,
            "can_preview": bool(previewer),
            "foreseen": foreseen,
            "back": back,
            "pages": self,
            **briefing.before_acting(actor, operation, target),
        }
        return site.render(
            request,
            actor,
            "kit/form.html",
            context,
            status=form.problem.status if form.problem else 200,
        )

    def _url_after(self, result: Any) -> str | None:
        if (isinstance(result, self.resource.model) or is_held_back(result)) and result.pk:
            return links.page_url(result)
        return None
