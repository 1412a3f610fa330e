from marketops.imports.models import FileImport, ImportJob
from marketops.kit.admin import register

register(FileImport)
register(ImportJob)
