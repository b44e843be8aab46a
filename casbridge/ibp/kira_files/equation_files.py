"""Kira's files of equations: user-defined systems, amplitudes, and the folder `input_kira`.

Each line is a term, `unknown*(coefficient)`, and a blank line ends a sum. In a system, each sum
is zero.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count
from pathlib import Path
from typing import NamedTuple

from casbridge.algebra.expression_text import unknown_names
from casbridge.batch.progress import Progress
from casbridge.errors import InputError
from casbridge.formats.documents.files import read_text
from casbridge.ibp.equations.system import Relation
from casbridge.ibp.families.family import (
    AMPLITUDES,
    MOST_PROPAGATORS,
    NUMBERED,
    SUMS,
    Family,
    reserved_family,
)
from casbridge.ibp.families.integrals import AMPLITUDE_BASE, Integral, read_integrals
from casbridge.ibp.families.momenta import MomentumReader, read_expression
from casbridge.ibp.kira_files import results
from casbridge.ibp.kira_files.yaml_files import Node
from casbridge.ibp.stored_text import fraction_text
from casbridge.notices import notify_once

FOLDER = "input_kira"
_TERM = re.compile(r"(?P<unknown>[A-Za-z][A-Za-z0-9_]*\[[^]]*\]|[0-9]+)(?:\*|(?=\())(?P<times>.+)")
_INDEX_LINE = re.compile(r"(?m)^([0-9]{20}) (.+) ([0-9]{1,9})$")


class EquationTexts:
    """The sums of some files, before their families and variables are known.

    Each distinct unknown and coefficient is kept and read once, with the place of its first use.
    """

    def __init__(self, paths: Iterable[str]) -> None:
        self._unknowns: dict[str, Node] = {}
        self._coefficients: dict[str, Node] = {}
        self._sums: list[list[tuple[Node, Node]]] = []
        checksum = hashlib.sha256()
        with Progress("equations read") as progress:
            for path in paths:
                text = read_text(path)
                checksum.update(f"{text}\n\n".encode())
                for terms in self._split(text, path):
                    self._sums.append(terms)
                    progress.advance()
        self.digest = checksum.hexdigest()

    def _split(self, text: str, path: str) -> Iterator[list[tuple[Node, Node]]]:
        def first(known: dict[str, Node], key: str) -> Node:
            return known.get(key) or known.setdefault(key, Node(key, path, number, ""))

        terms = []
        for number, line in enumerate([*text.split("\n"), ""], 1):
            if content := "".join(line.partition("#")[0].split()):
                if (term := _TERM.fullmatch(content)) is None:
                    place = Node(None, path, number, "")
                    place.fail(f"expected integral*(coefficient), not {content[:40]!r}")
                unknown = first(self._unknowns, term["unknown"])
                terms.append((unknown, first(self._coefficients, term["times"])))
            elif terms and "#" not in line:
                yield terms
                terms = []

    def family_sizes(self) -> dict[str, int]:
        """The number of indices of each family, in the order in which they first occur."""
        sizes: dict[str, int] = {}
        for text, node in self._unknowns.items():
            name = NUMBERED if text.isdigit() else text.partition("[")[0]
            if sizes.setdefault(name, text.count(",") + 1) > MOST_PROPAGATORS:
                node.fail(f"an integral has at most {MOST_PROPAGATORS} indices")
            if NUMBERED in sizes and len(sizes) > 1:
                node.fail("a system cannot have both numbered unknowns and integrals")
        return {name: size for name, size in sizes.items() if name not in (SUMS, AMPLITUDES)}

    def variables(self) -> list[str]:
        names: set[str] = set()
        for node in self._coefficients.values():
            new = unknown_names(read_expression(node, {}, any_degree=True)) - names
            names.update(node.with_text(name).name() for name in new)
        return sorted(names)

    def relations(self, families: Sequence[Family]) -> list[Relation]:
        kinematics = families[0].kinematics
        by_name = {name: reserved_family(name, kinematics) for name in (SUMS, AMPLITUDES)}
        by_name.update((family.name, family) for family in families)
        coefficient = cache(
            MomentumReader(kinematics.field, [], kinematics.definitions).coefficient
        )

        @cache
        def integral(node: Node) -> Integral:
            try:
                return read_integrals(node.text(), "", by_name, None)[0]
            except InputError as error:
                node.fail(str(error).partition(" ")[2])

        return [[(integral(a), coefficient(b)) for a, b in terms] for terms in self._sums]


def system_files(folder: Path, names: Iterable[Node]) -> list[str]:
    """A name is a file, or a folder of files that end in `.kira` or `.kira.gz`."""
    files: list[str] = []
    for node in names:
        path = folder / node.text()
        found = (
            [path] if path.is_file() else sorted([*path.glob("*.kira"), *path.glob("*.kira.gz")])
        )
        if not found:
            node.fail(f"{str(path)[:300]!r} is neither a file nor a folder with .kira files")
        files += map(str, found)
    return files


def sum_text(terms: Relation) -> str:
    lines = (
        f"{results.bare_name(str(one))}*({fraction_text(x.field, x.field.stored(x))})\n"
        for one, x in terms
    )
    return "".join(lines) + "\n"


def write_system(folder: Path, family: str, equations: Iterable[Relation]) -> list[Path]:
    """One file for each sector of the equations' first integrals. As in Kira, none is replaced."""
    texts: dict[str, list[str]] = {}
    with Progress("equations written") as progress:
        for terms in equations:
            first = terms[0][0]
            stem = f"SYSTEM_{first.family.name}_{first.sector:010}"
            texts.setdefault(stem, []).append(sum_text(terms))
            progress.advance()
    paths = []
    for stem, own in texts.items():
        for number in count(-1):
            name = f"{stem}_{number}" if number >= 0 else stem
            path = results.inside(folder / FOLDER, family, f"{name}.kira.gz")
            if not path.exists() or read_text(str(path)) == "".join(own):
                break
            notify_once(f"{path.parent} also holds another system; delete it if it is out of date")
        paths.append(results.write(path, own))
    return paths


class Amplitude(NamedTuple):
    """The sum at `position` in a file that `amplitude_translate` names."""

    file: str
    position: int
    terms: Relation


def write_amplitudes(folder: Path, amplitudes: Sequence[Amplitude]) -> dict[int, Relation]:
    """Write each as an equation for `FORMFACTOR[n]`, and return the equations by n.

    The file `amplitude` lists the numbers, so that later jobs in the folder keep them.
    """
    if not amplitudes:
        return {}
    index = results.inside(folder / FOLDER, "amplitude")
    lines = _INDEX_LINE.findall(read_text(str(index))) if index.exists() else []
    numbers = {(file, int(place)): AMPLITUDE_BASE - int(weight) for weight, file, place in lines}
    equations = {}
    for file, position, terms in amplitudes:
        number = numbers.setdefault((file, position), max([0, *numbers.values()]) + 1)
        kinematics = terms[0][0].family.kinematics
        name = Integral(reserved_family(AMPLITUDES, kinematics), (number,))
        equations[number] = [(name, -kinematics.field.one), *terms]
        path = results.inside(folder / FOLDER, f"amplitude_{AMPLITUDE_BASE - number}")
        results.write(path, [sum_text(equations[number])])
    entries = (f"{AMPLITUDE_BASE - n} {file} {place}\n" for (file, place), n in numbers.items())
    results.write(index, entries)
    return equations
