from marketops.imports.models import FileImport
from marketops.kit.admin import register

register(FileImport)
