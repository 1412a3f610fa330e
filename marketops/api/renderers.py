from collections.abc import Mapping
from typing import Any

from rest_framework import renderers

from marketops.db import bulk_json


class JSONRenderer(renderers.JSONRenderer):
    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        if data is None or self.get_indent(accepted_media_type or "", renderer_context or {}):
            return bytes(super().render(data, accepted_media_type, renderer_context))
        return bulk_json.dumps(data, self.encoder_class().default, words_times=True).encode()
