"""Translates stored text that has no code, by matching it with the catalogue's templates.

That is release 1's rows, and the errors of an input's fields. Text that no template fits is kept.
"""

import re
from functools import cache, lru_cache

from django.utils.text import capfirst

from marketops.i18n.messages import AFTER_CONTEXT, PLACEHOLDER, translations

# Placeholders that hold a label or a sentence of ours. The others are kept to the letter.
OURS = {"cause", "detail", "kind", "side", "state", "status", "type", "carteira"}
# Only these may run over the end of a sentence.
LONG = {"cause", "detail", "note", "reason"}
BETWEEN_SENTENCES = re.compile(r"(?<=\.)(?: \([A-Z]{3}-[0-9]+\))?(?: |$)")


class Phrasebook:
    def __init__(self, pairs: list[tuple[str, str]]) -> None:
        self.fixed = {old: new for old, new in pairs if not PLACEHOLDER.search(old)}
        # The wordiest first, so that a sentence is not taken for a vaguer one.
        open_ended = sorted(
            (pair for pair in pairs if pair[0] not in self.fixed),
            key=lambda pair: -len(PLACEHOLDER.sub("", pair[0])),
        )
        self.patterns = [(_pattern(old), new.replace("%%", "%")) for old, new in open_ended]
        self._recognised = lru_cache(maxsize=4096)(self._sentences)

    def translate(self, text: str) -> str:
        return self._recognised(text) or text

    def _sentences(self, text: str) -> str | None:
        """One or more, each perhaps followed by its rule."""
        if whole := self._sentence(text):
            return whole
        for gap in BETWEEN_SENTENCES.finditer(text):
            if first := self._sentence(text[: gap.start()]):
                rest = text[gap.end() :]
                if (translated := rest and self._recognised(rest)) is not None:
                    return first + gap[0] + translated
        return None

    def _sentence(self, text: str) -> str | None:
        if text in self.fixed:
            return self.fixed[text]
        for pattern, new in self.patterns:
            if found := pattern.fullmatch(text):
                return self._filled(new, found.groupdict())
        return None

    def _filled(self, template: str, values: dict[str, str]) -> str:
        for name in OURS & values.keys():
            # A label may stand in mid-sentence without its capital.
            label = self.fixed.get(str(capfirst(values[name])), "")
            is_lowered = label and values[name].islower()
            values[name] = label.lower() if is_lowered else self.translate(values[name])
        return PLACEHOLDER.sub(lambda placeholder: values[placeholder[1]], template)


@cache
def phrasebook(*, to_english: bool) -> Phrasebook:
    pairs = [pair for pair in translations().items() if AFTER_CONTEXT not in pair[0]]
    return Phrasebook([(new, old) if to_english else (old, new) for old, new in pairs])


def _pattern(template: str) -> re.Pattern[str]:
    literals = [re.escape(text.replace("%%", "%")) for text in PLACEHOLDER.split(template)[::3]]
    groups: list[str] = []
    for name, kind in PLACEHOLDER.findall(template):
        body = "-?[0-9]+" if kind == "d" else ".+" if name in LONG else r"(?:(?![.:] ).)+?"
        is_repeat = any(group.startswith(f"(?P<{name}>") for group in groups)
        groups.append(f"(?P={name})" if is_repeat else f"(?P<{name}>{body})")
    return re.compile("".join(map(str.__add__, literals, [*groups, ""])))
