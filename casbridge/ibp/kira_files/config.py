"""The folder `config`, with the values that `set_value` gives to its variables."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from casbridge.errors import InputError
from casbridge.ibp.families.family import (
    NUMBERED,
    Family,
    formal_family,
    read_families,
    reserved_family,
)
from casbridge.ibp.families.kinematics import Kinematics, read_kinematics, without_momenta


class Config:
    """A user-defined system needs no folder. Without one, there are no families."""

    def __init__(self, folder: Path | None, values: Mapping[str, str]) -> None:
        self.folder = folder
        self.values = dict(values)
        self.kinematics, self.families = self.read_again()

    def read_again(
        self, more_variables: Iterable[str] = (), replace_unit: bool = True
    ) -> tuple[Kinematics, list[Family]]:
        if self.folder is None:
            return without_momenta(more_variables, self.values), []
        path = self.folder / "kinematics.yaml"
        kinematics = read_kinematics(path, self.values, more_variables, replace_unit)
        return kinematics, read_families(self.folder / "integralfamilies.yaml", kinematics)

    @cached_property
    def digest(self) -> str:
        """Of what the files mean, so that comments and layout may change."""
        field = self.kinematics.field
        text = field.text
        parts: list[object] = [field.ring.names, [*map(text, self.kinematics.products.values())]]
        for one in self.families:
            lines = [sorted((key, text(x)) for key, x in form.items()) for form in one.propagators]
            parts.append((one.name, lines, one.top_sectors, one.zero_sectors, one.cuts))
            parts.append((one.magic_relations, one.permutation))
        return digest([*parts, *sorted(self.values.items())])

    @cached_property
    def digest_without_values(self) -> str:
        with suppress(InputError):  # The files may make sense only with the values.
            return (Config(self.folder, {}) if self.values else self).digest
        return self.digest


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


def with_formal_families(
    families: list[Family], sizes: Mapping[str, int], kinematics: Kinematics
) -> list[Family]:
    """`families`, and a formal one for each other name in `sizes`. Numbered unknowns lead."""
    result = [one for one in families if sizes.get(one.name, one.size) == one.size]
    for name, size in sizes.items():
        if name != NUMBERED and all(one.name != name for one in result):
            result.append(formal_family(name, len(families) + len(result), size, kinematics))
    return [reserved_family(NUMBERED, kinematics), *result] if NUMBERED in sizes else result
