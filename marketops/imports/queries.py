from marketops.access.scopes import own, scope
from marketops.imports.models import FileImport, ImportJob

scope(FileImport, own())
scope(ImportJob, own())
