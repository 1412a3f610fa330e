from django.utils.translation import gettext_lazy as _

from marketops.access.actors import supervisors
from marketops.imports import api
from marketops.kit.pages import Pages
from marketops.kit.site import Section

imports = Pages(
    api.imports,
    ["id", "name", "kind", "at", "dry_run", "rows", "counts"],
    section=Section.HOUSE,
    position=35,
    title=_("Files"),
    intro=_("B3's COTAHIST, NEG and dividend files, and tables. A file loads whole or not at all."),
    allowed=supervisors,
)
