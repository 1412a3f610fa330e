"""What can be renewed today: all on one rate or none, or each on its own terms."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from rest_framework import serializers

from clearing.lending.api import resources as api
from clearing.lending.models import Loan, LoanStatus, Repo
from clearing.lending.pages import lists
from clearing.lending.services import renewals
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import actions, home, outcomes, selections, wording
from marketops.kit.filtering import filters_in
from marketops.kit.forms import OperationForm
from marketops.kit.site import MenuItem, Section, page, render
from marketops.operations import Outcome
from marketops.parameters import cut_offs
from marketops.problems import Invalid, Problem
from marketops.timekeeping import clock

OWN_TERMS = ("quantity", "rate", "maturity")


class Line(NamedTuple):
    loan: Loan
    is_selected: bool
    typed: dict[str, str]


def _typed(request: HttpRequest, key: object) -> dict[str, str]:
    texts = {name: request.POST.get(f"{name}.{key}", "").strip() for name in OWN_TERMS}
    return {name: text for name, text in texts.items() if text}


def _renew_each(request: HttpRequest, form: OperationForm) -> dict[Any, Problem]:
    """Gives the refusal of each loan that was not asked for."""
    renewals.renewal_request.authorise(form.actor)
    data = form.data()
    loans = list(dict.fromkeys(form.operation.read(form.actor, data).validated_data["loans"]))
    usual = {name: value for name, value in data.items() if name != "loans"}
    fields = renewals.RenewalInput().fields

    def renew(loan: Loan) -> Outcome:
        terms = {**usual, "loan": loan.pk}
        for name, text in _typed(request, loan.pk).items():
            try:
                terms[name] = wording.typed(fields[name], text)
            except serializers.ValidationError as error:
                raise Invalid.from_fields({name: error.detail}) from error
        return renewals.renewal_request.run(form.actor, terms)

    told_as = OperationForm(renewals.renewal_request, form.actor, request)
    return selections.run_each(request, told_as, loans, renew)


def _check_selection(request: HttpRequest, selected: Sequence[str]) -> None:
    """Terms that were typed are never dropped in silence."""
    if not selected:
        raise Invalid(_("Select at least one row first."))
    keys = {name.partition(".")[2] for name in request.POST if name.partition(".")[0] in OWN_TERMS}
    with_terms = {key for key in keys if _typed(request, key)}
    if with_terms - set(selected):
        raise Invalid(_("A row has terms but is not selected. Select it, or clear them."))
    if with_terms and "each" not in request.POST:
        raise Invalid(_("Some rows have their own terms. Use “Ask for each on its own terms”."))


def _to_renewals(selected: Sequence[str]) -> HttpResponse:
    has_repos = Repo.objects.filter(pk__in=[key for key in selected if key.isdecimal()]).exists()
    return redirect(reverse("loan-renewals", query={"all": "true"} if has_repos else None))


@page(
    "renewable-loans/",
    "renewable-loans",
    menu=MenuItem(Section.LENDING, _("Renew today"), 30),
    filtered=True,
)
def renewable_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    selected = request.POST.getlist("loans")
    form = OperationForm(renewals.renewal_many, actor, request, fixed={"loans": " ".join(selected)})
    refusals: dict[Any, Problem] = {}
    if request.method == "POST":
        try:
            _check_selection(request, selected)
            if "each" in request.POST:
                if not (refusals := _renew_each(request, form)):
                    return _to_renewals(selected)
                selected = [str(loan.pk) for loan in refusals]
            elif actions.submit(request, form, None):
                return _to_renewals(selected)
        except Problem as problem:
            form.problem = problem

    query, now = filters_in(request), clock.now()
    wanted = {**query, "renewable": ["true"], "all": ["true"]}
    rows = api.loans.listed(actor, wanted).order_by("renew_by", "pk")
    closes_at = cut_offs.on(clock.business_date(now), renewals.REQUESTS_CLOSE)
    context = {
        "rows": [
            Line(
                loan,
                str(loan.pk) in selected,
                _typed(request, loan.pk) if not refusals or loan in refusals else {},
            )
            for loan in rows[: renewals.MANY_MAX]
        ],
        "refusals": [(outcomes.name_of(loan), problem) for loan, problem in refusals.items()],
        "closes_at": closes_at,
        "is_closed": now > closes_at,
        "filters": lists.desk_filters(request, actor, "renew_by_to"),
        "filtered": bool(query),
        "form": form if renewals.renewal_many.permits(actor) else None,
    }
    first = form.problem or next(iter(refusals.values()), None)
    status = first.status if first else 200
    return render(request, actor, "lending/renewable.html", context, status=status)


def _last_day_to_renew(actor: Actor, now: datetime) -> list[home.Task]:
    today = clock.business_date(now)
    count = (
        visible(Loan, actor)
        .filter(status=LoanStatus.OPEN, renew_by=today, renews_automatically=False)
        .count()
    )
    url = reverse("renewable-loans", query={"renew_by_to": today})
    closes_at = cut_offs.on(today, renewals.REQUESTS_CLOSE)
    task = home.Task(closes_at, _("Loans on their last day to renew"), url, count)
    return [task] if count and now <= closes_at else []


home.AGENDA.append(_last_day_to_renew)
