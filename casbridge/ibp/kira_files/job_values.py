"""The values of a job file: ranges of integrals, lists of them in files, and folders."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from casbridge.formats.documents.files import read_text
from casbridge.ibp.equations.basis import read_sums
from casbridge.ibp.families.family import Family, read_sector
from casbridge.ibp.families.integrals import HIGHEST_POWER, Integral, Range, read_integrals
from casbridge.ibp.kira_files.yaml_files import Keys, Node


class Values:
    """Names of files are relative to `folder`, the one that holds `config`."""

    def __init__(self, folder: Path, families: Sequence[Family]) -> None:
        self._folder = folder
        self.families = {family.name: family for family in families}
        self.first = families[0]

    def family(self, node: Node) -> Family:
        if node.text() not in self.families:
            node.fail(f"there is no family {node.text()[:60]!r} in integralfamilies.yaml")
        return self.families[node.text()]

    def ranges(self, node: Node) -> list[Range]:
        """`{topologies, sectors, r, s, d}`, or `[family, sector, dots, s]`."""
        if not isinstance(node.value, dict):
            name, number, dots, rank = node.row(4, "{r: ..., s: ...} or [family, sector, dots, s]")
            family = self.family(name)
            sector = read_sector(number, family.size)
            d = dots.integer(0, HIGHEST_POWER - sector.bit_count())
            return [Range(family, sector, sector.bit_count() + d, _power(rank), d)]
        keys = node.keys(["topologies", "sectors", "r", "s", "d"])
        limits = _power(keys["r"]), _power(keys["s"])
        d = given.integer(0, 10**9) if (given := keys.get("d")) else HIGHEST_POWER
        ranges = [
            Range(family, sector, *limits, min(d, HIGHEST_POWER))
            for family in [*map(self.family, keys.items("topologies"))] or self.families.values()
            for sector in [read_sector(one, family.size) for one in keys.items("sectors")]
            or family.top_sectors
        ]
        for one in ranges:
            if one.r < one.sector.bit_count():
                keys["r"].note(
                    f"sector {one.sector} of {one.family.name} has {one.sector.bit_count()} lines,"
                    f" so r: {one.r} reaches only its subsectors"
                )
        return ranges

    def first_notation(self, selection: Node, identities: Node) -> list[Range]:
        """The seeds of `sector_selection` and `identities`, as in Kira 1.0."""
        sectors = []
        for entry in selection.keys(["select_recursively"]).items("select_recursively"):
            name, number = entry.row(2, "[family, sector]")
            sectors.append((self.family(name), read_sector(number, self.family(name).size)))
        ranges = []
        for entry in identities.keys(["ibp"], ["lorentz", "sector_symmetries"]).items("ibp"):
            keys = entry.keys(["r", "s"])
            r, s = (keys[key].row(2, "[lowest, highest]")[1] for key in "rs")
            dots = re.fullmatch(r"t(?: *\+ *([0-9]{1,2}))?", r.text())
            for family, sector in sectors:
                d = int(dots[1] or 0) if dots else HIGHEST_POWER
                highest = min(sector.bit_count() + d, HIGHEST_POWER) if dots else _power(r)
                ranges.append(Range(family, sector, highest, _power(s), d))
        return ranges

    def _file(self, node: Node) -> tuple[str, str]:
        path = os.path.join(self._folder, node.text())
        if not os.path.isfile(path):
            node.fail(f"there is no file {path[:300]!r}")
        return read_text(path), os.path.normpath(path)

    def listed(self, node: Node) -> tuple[Family, str, list[Integral]]:
        """The family, the file's name and its integrals, of `[family, file]` or just the file."""
        *names, file = node.items() if len(node.items()) == 1 else node.row(2, "[family, file]")
        family = self.family(names[0]) if names else self.first
        return family, file.text(), read_integrals(*self._file(file), self.families, family)

    def sums(self, node: Node | None, may_stand_alone: bool) -> str:
        """The text of a file with sums of integrals, once it is known to be sound."""
        if node is None:
            return ""
        text, path = self._file(node)
        alone, _ = read_sums(text, path, [*self.families.values()])
        if alone and not may_stand_alone:
            node.fail(f"{alone[0]} has no coefficient in {path}")
        return text

    def output_folder(self, keys: Keys) -> Path:
        """The folder that gets `results` and `sectormappings`."""
        node = keys.get("alt_dir")
        if node is None:
            return self._folder
        path = Path(node.text())
        if ".." in path.parts or not node.text().isprintable():
            node.fail("give a folder inside the job's, or a whole path, without '..'")
        return self._folder / path


def _power(node: Node) -> int:
    return node.integer(0, HIGHEST_POWER)
