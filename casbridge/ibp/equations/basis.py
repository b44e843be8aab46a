"""The choice of masters: an ordering, preferred integrals or sums of them, and extra relations."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.source import Place, blank_comments
from casbridge.ibp.equations.system import Relation
from casbridge.ibp.families.family import SUMS, Family, reserved_family
from casbridge.ibp.families.integrals import Integral, Range, outermost, read_integrals
from casbridge.ibp.families.momenta import MomentumReader
from casbridge.ibp.kira_files.yaml_files import Node

# Kira lets the star be left out.
_TERM = re.compile(r"(?P<integral>[^])]*+[])])\s*+(?:\*|(?=\())(?P<coefficient>.*)")


class MasterChoice(NamedTuple):
    """As a job gives it: the ordering and the texts of its two files, or 0 and "" for none."""

    ordering: int = 0
    preferred: str = ""
    relations: str = ""


class PreferredMasters:
    """`sums` has the preferred sums by their names, `BASISLC[1]` and so on, as in Kira.

    `relations` has the extra ones, and one for each of `sums` that ties it to its name.
    """

    def __init__(self, choice: MasterChoice, families: Sequence[Family]) -> None:
        kinematics = families[0].kinematics
        integrals, sums = read_sums(choice.preferred, "preferred_masters", families)
        names = reserved_family(SUMS, kinematics)
        self.scheme = choice.ordering or 1
        self.sums = {Integral(names, (number,)): one for number, one in enumerate(sums, 1)}
        self.preferred = [*integrals, *self.sums]
        self.relations = read_sums(choice.relations, "extra_relations", families)[1]
        self.relations += ([*one, (name, -kinematics.field.one)] for name, one in self.sums.items())
        self._listed = [*integrals, *(integral for terms in sums for integral, _ in terms)]

    def seeds(self, ranges: Sequence[Range]) -> list[Range]:
        """What Kira adds to a job's `ranges`, so that each preferred master is reached.

        Each range is repeated in the sector of each preferred master of its own or an earlier
        family, with r and s raised as far as that master needs.
        """
        needs = dict.fromkeys(integral.range() for integral in self._listed)
        return outermost(
            (
                need._replace(r=max(need.r, one.r), s=max(need.s, one.s), d=one.d)
                for one in ranges
                for need in needs
                if need.family.number <= one.family.number
            ),
            besides=ranges,
        )


def read_sums(
    text: str, file: str, families: Sequence[Family]
) -> tuple[list[Integral], list[Relation]]:
    """The integrals that stand alone, and the sums.

    A sum has `integral*(coefficient)` on each line. As in Kira, a line that is blank or only a
    comment ends it.
    """
    kinematics = families[0].kinematics
    reader = MomentumReader(kinematics.field, [], kinematics.definitions)
    by_name = {family.name: family for family in families}
    sums: list[Relation] = [[]]
    lines = blank_comments(re.sub(r"#.*", "", text), Place(file)).split("\n")
    for number, line in enumerate(lines, 1):
        place = Node(None, file, number, "")
        if not line.strip():
            sums.append([])
        elif term := _TERM.match(line):
            if line.lstrip().startswith("-"):
                place.fail("put the sign into the coefficient")
            try:
                (integral,) = read_integrals(term["integral"], "", by_name, families[0])
            except InputError as error:
                place.fail(str(error).partition(" ")[2])
            sums[-1].append((integral, reader.scalar(Node(term["coefficient"], file, number, ""))))
            lines[number - 1] = ""
        elif sums[-1]:
            place.fail("expected integral*(coefficient), or a blank line to end the sum")
    return read_integrals("\n".join(lines), file, by_name, families[0]), [*filter(None, sums)]
