"""The files of a run, under Kira's names and in its layout."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.documents.files import atomic_output
from casbridge.ibp.equations.system import System
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import subsectors

_MOST_LINES_FOR_ALL_SECTORS = 12

# An integral, and the masters on its right side with their coefficients.
RuleText = tuple[str, list[tuple[str, str]]]


class Layout(NamedTuple):
    ending: str
    start: str
    left: str
    term: str
    zero: str
    between: str
    end: str

    @property
    def is_form(self) -> bool:
        return self.between.startswith(";")


LAYOUTS = {
    "kira2math": Layout(".m", "{\n", "{} -> \n", " + {}*({})\n", " + 0\n", ",\n", "}\n"),
    "kira2form": Layout(".inc", "", "id {} = \n", " + {}*({})\n", " + 0\n", ";\n\n", ";\n"),
    "kira2formfill": Layout(".h", "", "Fill {} = \n", " + {}*({})\n", " + 0\n", ";\n\n", ";\n"),
    "kira2file": Layout(".kira", "", "{}*(-1)\n", "{}*({})\n", "", "\n", "\n"),
}


def inside(folder: Path, *names: str) -> Path:
    """A place to write, in a folder that is made if need be. No name or link may lead out of it."""
    path = folder.joinpath(*names)
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        raise InputError(f"cannot write {path}: it leads out of {folder}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return path


def write(path: Path, chunks: Iterable[str]) -> Path:
    with atomic_output(path) as file:
        file.writelines(chunks)
    return path


def rule_chunks(layout: Layout, rules: Iterable[RuleText]) -> Iterator[str]:
    brackets = str.maketrans("[]", "()" if layout.is_form else "[]")
    yield layout.start
    between = ""
    for integral, terms in rules:
        yield between + layout.left.format(integral.translate(brackets))
        for master, coefficient in terms:
            yield layout.term.format(master.translate(brackets), coefficient)
        yield "" if terms else layout.zero
        between = layout.between
    yield layout.end if between or layout.start else "\n"


def master_lines(masters: Sequence[tuple[str, int]]) -> list[str]:
    width = max((len(name) for name, _ in masters), default=0)
    digits = max((len(str(sector)) for _, sector in masters), default=0)
    return [f"{name:{width}} # {sector:{digits}}\n" for name, sector in masters]


def write_sectors(folder: Path, system: System, families: Sequence[Family]) -> None:
    """For a large family, only the sectors below the top-level ones are listed."""
    root = folder / "sectormappings"
    write(inside(root, "topology_ordering"), (f"{one.name} {one.size}\n" for one in families))
    for family in families:
        small = family.size <= _MOST_LINES_FOR_ALL_SECTORS
        tops = [2**family.size - 1] if small else family.top_sectors
        sectors = sorted({0}.union(*map(subsectors, tops)))
        zero = [sector for sector in sectors if system.is_zero(family, sector)]
        others = sorted(set(sectors).difference(zero), key=lambda s: (s.bit_count(), s))
        write(inside(root, family.name, "trivialsector"), [",".join(map(str, zero))])
        lines = (f"{sector} {sector.bit_count()}\n" for sector in others)
        write(inside(root, family.name, "nonTrivialSector"), lines)
