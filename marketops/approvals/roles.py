"""The roles of an approval's steps, in words."""

from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext_lazy as _

ROLES = {
    "assignee": _("assignee"),
    "borrower_carrying": _("borrower's carrying participant"),
    "borrower_custodian": _("borrower's custodian"),
    "broker": _("broker"),
    "buy": _("buyer"),
    "carrying": _("carrying participant"),
    "clearing_member": _("clearing member"),
    "counterparty": _("counterparty"),
    "creditor": _("creditor"),
    "custodian": _("custodian"),
    "destination": _("destination"),
    "evidence": _("evidence"),
    "house": _("house"),
    "lender_carrying": _("lender's carrying participant"),
    "lender_custodian": _("lender's custodian"),
    "opposite_carrying": _("opposite carrying participant"),
    "opposite_executor": _("opposite executor"),
    "origin": _("origin"),
    "participant": _("participant"),
    "registrar": _("registrar"),
    "risk_committee": _("risk committee"),
    "sell": _("seller"),
    "seller": _("seller"),
    "supervisor": _("supervisor"),
}


def role_label(role: str) -> StrOrPromise:
    return capfirst(ROLES.get(role, role)) or ""
