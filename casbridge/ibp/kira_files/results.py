"""The files of a run, under Kira's names and in its layout."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from casbridge.batch.progress import Progress
from casbridge.errors import InputError
from casbridge.formats.documents.files import atomic_output, read_text
from casbridge.ibp.equations.system import System
from casbridge.ibp.families.family import MOST_PROPAGATORS, NUMBERED, Family
from casbridge.ibp.families.integrals import subsectors

_MOST_LINES_FOR_ALL_SECTORS = 12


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

    def name(self, integral: str) -> str:
        if self.is_form:
            return integral.replace("[", "(").replace("]", ")")
        return bare_name(integral) if self.ending == ".kira" else integral

    def rule(self, integral: str, terms: Iterable[tuple[str, str]]) -> str:
        """`terms` are the masters with the texts of their coefficients."""
        right = "".join(self.term.format(self.name(master), text) for master, text in terms)
        return self.left.format(self.name(integral)) + (right or self.zero)


LAYOUTS = {
    "kira2math": Layout(".m", "{\n", "{} -> \n", " + {}*({})\n", " + 0\n", ",\n", "}\n"),
    "kira2form": Layout(".inc", "", "id {} = \n", " + {}*({})\n", " + 0\n", ";\n\n", ";\n"),
    "kira2formfill": Layout(".h", "", "Fill {} = \n", " + {}*({})\n", " + 0\n", ";\n\n", ";\n"),
    "kira2file": Layout(".kira", "", "{}*(-1)\n", "{}*({})\n", "", "\n", "\n"),
}


def bare_name(integral: str) -> str:
    """In its own formats, Kira writes a numbered unknown as just its number."""
    return integral[len(NUMBERED) + 1 : -1] if integral.startswith(f"{NUMBERED}[") else integral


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


def rule_chunks(layout: Layout, rules: Iterable[str]) -> Iterator[str]:
    yield layout.start
    between = ""
    for rule in rules:
        yield between
        yield rule
        between = layout.between
    yield layout.end if between or layout.start else "\n"


def master_lines(masters: Sequence[tuple[str, int]]) -> list[str]:
    masters = [(bare_name(name), sector) for name, sector in masters]
    width = max((len(name) for name, _ in masters), default=0)
    digits = max((len(str(sector)) for _, sector in masters), default=0)
    return [f"{name:{width}} # {sector:{digits}}\n" for name, sector in masters]


def listed_families(folder: Path) -> dict[str, int]:
    """The names and sizes that `write_sectors` last wrote."""
    path = folder / "sectormappings" / "topology_ordering"
    text = read_text(str(path)) if path.is_file() else ""
    pairs = re.findall(r"(?m)^([A-Za-z][A-Za-z0-9_]*) ([1-9][0-9]?)$", text)
    return {name: int(size) for name, size in pairs if int(size) <= MOST_PROPAGATORS}


def write_sectors(folder: Path, system: System, families: Sequence[Family]) -> None:
    """For a large family, only the sectors below the top-level ones are listed."""
    root = folder / "sectormappings"
    write(inside(root, "topology_ordering"), (f"{one.name} {one.size}\n" for one in families))
    real = [one for one in families if not one.is_formal]
    with Progress("families", len(real)) as progress:
        for family in real:
            _write_sector_lists(root, system, family)
            progress.advance()


def _write_sector_lists(root: Path, system: System, family: Family) -> None:
    small = family.size <= _MOST_LINES_FOR_ALL_SECTORS
    tops = [2**family.size - 1] if small else family.top_sectors
    sectors = sorted({0}.union(*map(subsectors, tops)))
    zero = [sector for sector in sectors if system.is_zero(family, sector)]
    others = sorted(set(sectors).difference(zero), key=lambda s: (s.bit_count(), s))
    write(inside(root, family.name, "trivialsector"), [",".join(map(str, zero))])
    lines = (f"{sector} {sector.bit_count()}\n" for sector in others)
    write(inside(root, family.name, "nonTrivialSector"), lines)
