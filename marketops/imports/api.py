from marketops.api.resources import Resource
from marketops.imports.models import FileImport
from marketops.imports.services import file_import

imports = Resource(
    "imports",
    FileImport,
    ["id", "name", "kind", "sha256", "at", "dry_run", "rows", "counts", "notes"],
    create=file_import,
)
