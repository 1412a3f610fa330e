from marketops.access.scopes import house_only, scope
from marketops.imports.models import FileImport

scope(FileImport, house_only)
