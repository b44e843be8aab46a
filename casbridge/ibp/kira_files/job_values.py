"""The values of a job file: ranges of integrals, lists of them in files, and folders."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from casbridge.formats.documents.files import read_text
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.basis import read_sums
from casbridge.ibp.families.family import AMPLITUDES, Family, read_sector, reserved_family
from casbridge.ibp.families.integrals import (
    HIGHEST_POWER,
    Integral,
    Range,
    read_integrals,
    subsectors,
)
from casbridge.ibp.kira_files.keys import IBP_RANGE, IDENTITIES, RANGE, SECTOR_SELECTION
from casbridge.ibp.kira_files.yaml_files import Keys, Node


@dataclass
class Selection:
    ranges: list[Range] = field(default_factory=list)
    integrals: list[Integral] = field(default_factory=list)

    def expanded(self, skip: Callable[[Family, int], bool]) -> list[Integral]:
        """Each integral once, leaving out the sectors that `skip` names."""
        integrals = [one for one in self.integrals if not skip(one.family, one.sector)]
        for one in self.ranges:
            for sector in subsectors(one.sector):
                if one.dots_in(sector) >= 0 and not skip(one.family, sector):
                    integrals += one.integrals_in(sector)
        return list(dict.fromkeys(integrals))

    def check_size(self, node: Node) -> None:
        if seeds.count(self.ranges) > seeds.SEEDS.value:
            node.fail(seeds.SEEDS.refusal("the number of integrals"))


class IntegralList(NamedTuple):
    """`family` is None for `[file]`, which is read as a list of the first family."""

    family: Family | None
    file: str
    integrals: list[Integral]


class Values:
    """Names of files are relative to `folder`, the one that holds `config`.

    As in Kira, an entry that names an unknown family is skipped.
    """

    def __init__(self, folder: Path, families: Sequence[Family]) -> None:
        self.folder = folder
        self.families = list(families)
        self._by_name = {family.name: family for family in families}

    def family(self, node: Node) -> Family | None:
        if node.text() not in self._by_name:
            node.skip(f"there is no family {node.text()[:60]!r}")
        return self._by_name.get(node.text())

    def ranges(self, node: Node) -> list[Range]:
        """`{topologies, sectors, r, s, d}`, or `[family, sector, dots, s]`."""
        if not isinstance(node.value, dict):
            name, number, dots, rank = node.row(4, "{r: ..., s: ...} or [family, sector, dots, s]")
            if (family := self.family(name)) is None:
                return []
            sector = read_sector(number, family.size)
            d = dots.integer(0, HIGHEST_POWER - sector.bit_count())
            return [Range(family, sector, sector.bit_count() + d, _power(rank), d)]
        keys = node.keys(RANGE)
        limits = _power(keys["r"]), _power(keys["s"])
        d = given.integer(0, 10**9) if (given := keys.get("d")) else HIGHEST_POWER
        sectors = keys.listed("sectors")
        ranges = [
            Range(family, sector, *limits, min(d, HIGHEST_POWER))
            for family in [*map(self.family, keys.listed("topologies"))] or self.families
            if family and not family.is_reserved
            for sector in [read_sector(one, family.size) for one in sectors] or family.top_sectors
        ]
        for one in ranges:
            if one.r < one.sector.bit_count() and not one.family.is_formal:
                keys["r"].note(
                    f"sector {one.sector} of {one.family.name} has {one.sector.bit_count()} lines,"
                    f" so r: {one.r} reaches only its subsectors"
                )
        return ranges

    def target_ranges(self, node: Node) -> list[Range]:
        """Like `ranges`, but Kira skips an entry that is neither of the two notations."""
        if isinstance(node.value, dict):
            is_range = "r" in node.value and "s" in node.value
        else:
            is_range = len(node.items()) == 4
        if not is_range:
            node.skip("a range is {r: ..., s: ...} or [family, sector, dots, s]")
        return self.ranges(node) if is_range else []

    def first_notation(self, selection: Node, identities: Node) -> list[Range]:
        """The seeds of `sector_selection` and `identities`, as in Kira 1.0."""
        sectors = []
        for entry in selection.keys(SECTOR_SELECTION).items("select_recursively"):
            name, number = entry.row(2, "[family, sector]")
            if family := self.family(name):
                sectors.append((family, read_sector(number, family.size)))
        ranges = []
        for entry in identities.keys(IDENTITIES).items("ibp"):
            keys = entry.keys(IBP_RANGE)
            r, s = (keys[key].row(2, "[lowest, highest]")[1] for key in "rs")
            dots = re.fullmatch(r"t(?: *\+ *([0-9]{1,2}))?", r.text())
            for family, sector in sectors:
                d = int(dots[1] or 0) if dots else HIGHEST_POWER
                highest = min(sector.bit_count() + d, HIGHEST_POWER) if dots else _power(r)
                ranges.append(Range(family, sector, highest, _power(s), d))
        return ranges

    def _file(self, node: Node) -> tuple[str, str]:
        path = named_file(self.folder, node)
        return read_text(path), path

    def listed(self, node: Node) -> IntegralList | None:
        """The list that `[family, file]` or `[file]` names."""
        *names, file = node.items()
        family = self.family(names[0]) if names else None
        if names and family is None:
            return None
        default = family or self.families[0]
        known = self._by_name | {AMPLITUDES: reserved_family(AMPLITUDES, default.kinematics)}
        return IntegralList(family, file.text(), read_integrals(*self._file(file), known, default))

    def terms(self, node: Node) -> list[Integral]:
        """All integrals of a file, which may also hold sums."""
        alone, sums = read_sums(*self._file(node), self.families)
        return [*alone, *(integral for terms in sums for integral, _ in terms)]

    def sums(self, node: Node | None, may_stand_alone: bool) -> str:
        """The text of a file with sums of integrals, once it is known to be sound."""
        if node is None:
            return ""
        text, path = self._file(node)
        alone, _ = read_sums(text, path, self.families)
        if alone and not may_stand_alone:
            node.fail(f"{alone[0]} has no coefficient in {path}")
        return text or "\n"  # An empty file is a choice too, and "" would mean that none is made.


def named_file(folder: Path, node: Node) -> str:
    path = os.path.join(folder, node.text())
    if not os.path.isfile(path):
        node.fail(f"there is no file {path[:300]!r}")
    return os.path.normpath(path)


def output_folder(folder: Path, keys: Keys) -> Path:
    """The folder that gets `results`, `sectormappings` and `input_kira`."""
    node = keys.get("alt_dir")
    if node is None:
        return folder
    path = Path(node.text())
    if ".." in path.parts or not node.text().isprintable():
        node.fail("give a folder inside the job's, or a whole path, without '..'")
    return folder / path


def _power(node: Node) -> int:
    return node.integer(0, HIGHEST_POWER)
