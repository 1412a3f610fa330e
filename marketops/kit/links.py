"""Links to records. One may name another that its reader cannot open, such as an account."""

import re
from collections import defaultdict

from django.db.models import Model
from django.urls import reverse

from marketops.access.actors import Actor
from marketops.access.scopes import SCOPES, public, visible
from marketops.api.resources import RESOURCES
from marketops.db.columns import public_key
from marketops.kit import cells

# A link whose text is the record's name.
RECORD_LINK = re.compile(r'<a href="/(?P<path>[a-z-]+)/(?P<name>[\w-]+)/">(?P=name)</a>')


def page_url(row: Model) -> str | None:
    resource = RESOURCES.get(type(row))
    return cells.record_url(type(row), resource.name_of(row)) if resource else None


def admin_url(row: Model) -> str:
    return admin_url_of(type(row), row.pk)


def admin_url_of(model: type[Model], key: int | None) -> str:
    """A record's page in the admin or, with no key, its list."""
    prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}"
    return reverse(f"{prefix}_change", args=[key]) if key else reverse(f"{prefix}_changelist")


def drop_closed(page: str, actor: Actor) -> str:
    """Turns links that the reader cannot open into plain text, with one query for each model."""
    if actor.is_house:
        return page
    private = {
        each.path: model
        for model, each in RESOURCES.items()
        if SCOPES.get(model) is not public and not each.named_by
    }
    named: dict[str, set[str]] = defaultdict(set)
    for link in RECORD_LINK.finditer(page):
        if link["path"] in private:
            named[link["path"]].add(link["name"])
    closed = set()
    for path, names in named.items():
        key = public_key(private[path])
        found = (
            visible(private[path], actor)
            .filter(**{f"{key}__in": names})
            .values_list(key, flat=True)
        )
        closed |= {(path, name) for name in names - set(map(str, found))}
    return RECORD_LINK.sub(
        lambda link: link["name"] if (link["path"], link["name"]) in closed else link[0], page
    )
