"""The base that a cell means, by its id or its name."""

from collections import defaultdict
from difflib import get_close_matches

from emscore.io.tables.values import plain_code
from emscore.model.errors import InputError, some_of
from emscore.model.region import Region


class BaseNames:
    """An exact id wins. Otherwise an id or a name must fit one base, in any case."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._ids: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for base in region.bases:
            for label in (base.id, base.name, f"{base.name} ({base.id})"):
                self._ids[plain_code(label)][base.id] = base.name

    def fits(self, written: str) -> bool:
        """Whether it could be some base, or even several."""
        return written in self._region.base_index or plain_code(written) in self._ids

    def means(self, written: str, base: str) -> bool:
        if written in self._region.base_index:
            return written == base
        return list(self._ids.get(plain_code(written), {})) == [base]

    def id_of(self, written: str) -> str:
        if written in self._region.base_index:
            return written
        fitting = self._ids.get(plain_code(written), {})
        if len(fitting) == 1:
            return next(iter(fitting))
        if fitting:
            raise InputError(
                f"{written[:60]!r} could be any of the bases with the ids {some_of(fitting)}. "
                "Write the id of the right one."
            )
        raise InputError(f"The study has no base {written[:60]!r}. {self._advice(written)}")

    def _advice(self, written: str) -> str:
        code = plain_code(written[:60])
        near = get_close_matches(code, self._ids, 1) or [
            label for label in self._ids if len(label) > 3 and (label in code or code in label)
        ]
        if not near:
            names = some_of(base.name for base in self._region.bases)
            return f"Use the id or the name of one of {names}, or add it to the bases."
        base_id, name = next(iter(self._ids[near[0]].items()))
        label = repr(name) if name == base_id else f"{name!r} (id {base_id})"
        return f"Did you mean {label}? Correct it, or add it to the bases."
