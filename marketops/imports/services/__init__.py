from marketops.imports.services.jobs import job_confirm, job_discard, job_send
from marketops.imports.services.loading import file_import

__all__ = ["file_import", "job_confirm", "job_discard", "job_send"]
