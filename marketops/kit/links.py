"""A record may name another that its reader cannot open, such as a counterparty's account."""

import re
from collections import defaultdict

from marketops.access.actors import Actor
from marketops.access.scopes import SCOPES, public, visible
from marketops.api.resources import RESOURCES
from marketops.columns import public_key

# A link whose text is the record's name.
RECORD_LINK = re.compile(r'<a href="/(?P<path>[a-z-]+)/(?P<name>[\w-]+)/">(?P=name)</a>')


def drop_closed(page: str, actor: Actor) -> str:
    """Leave those names as plain text. It takes one query for each kind of record."""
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
