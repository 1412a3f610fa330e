"""Running an operation from a form: the same steps on a staff page and in the admin."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest
from django.utils.html import format_html

from marketops import warnings
from marketops.access.actors import Actor
from marketops.api.outputs import ShownOnce
from marketops.api.resources import RESOURCES
from marketops.i18n.messages import gettext as _
from marketops.kit import notices, outcomes
from marketops.kit.forms import OperationForm
from marketops.operations import Outcome
from marketops.problems import Problem

T = TypeVar("T")
# Messages travel in a cookie, which has room for few.
WARNINGS_SHOWN_MAX = 10


def submit(request: HttpRequest, form: OperationForm, target: Model | None) -> Outcome | None:
    """The outcome; or None if the form is to be shown, perhaps with its `problem`."""
    form.operation.authorise(form.actor)
    if request.method != "POST":
        return None
    before = copy(outcomes.subject_of(target, form.actor))
    try:
        outcome = form.operation.run(form.actor, form.data(), target)
    except Problem as problem:
        form.problem = problem
        return None
    notices.show(request, form.operation, notices.reports_on(form, outcome, before))
    show_warnings(request, outcome.warnings)
    return outcome


def show_warnings(request: HttpRequest, found: Sequence[warnings.RuleWarning]) -> None:
    for each in warnings.first(found, WARNINGS_SHOWN_MAX):
        messages.warning(request, warnings.as_text(each))


def foresee(form: OperationForm, preview: Callable[[Actor, dict[str, Any]], T]) -> T | None:
    """What the form would lead to; or None, with its `problem`."""
    form.operation.authorise(form.actor)
    try:
        return preview(form.actor, form.operation.read(form.actor, form.data()).validated_data)
    except Problem as problem:
        form.problem = problem
        return None


def secret_of(result: Any) -> str | None:
    """A secret to show once. It is never put in a flash message, because those are stored."""
    resource = RESOURCES.get(type(result))
    for field in resource.presenter.fields.values() if resource else ():
        if isinstance(field, ShownOnce) and (secret := field.get_attribute(result)):
            note = _("Copy it now: it will not be shown again.")
            return format_html('<p>{}</p><p><code class="secret">{}</code></p>', note, secret)
    return None
