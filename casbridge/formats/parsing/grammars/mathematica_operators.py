"""Mathematica's operators that are not arithmetic, by how they bind beside `^`, `/` and `+`.

An unknown that holds a whole factor, term or sum is a subexpression, whatever the precedences
inside it are. So these need no finer order. See "Operator Input Forms" in Wolfram's manual.
"""

import re
from functools import lru_cache

from casbridge.formats.parsing.arithmetic import Reach


def _table(*rows: tuple[Reach, str]) -> dict[str, Reach]:
    return {
        f"\\[{mark}]" if mark.isalpha() else mark: reach
        for reach, marks in rows
        for mark in marks.split()
    }


INFIX = _table(
    (Reach.FACTOR, ":: ? @* /* @ ~ /@ //@ @@ @@@ <> ** . SmallCircle CircleDot Cross"),
    (Reach.FACTOR, "TensorWedge TensorProduct PermutationProduct"),
    (Reach.TERM, "Backslash Diamond Wedge Vee CircleTimes CenterDot Star VerticalTilde"),
    (Reach.TERM, "Coproduct Cap Cup CirclePlus CircleMinus"),
    (Reach.SUM, ";; == != === =!= < <= > >= && || | : ~~ /; <-> -> :> /. //. += -= *= /= //="),
    (Reach.SUM, "// |-> = := ^= ^:= /: >> >>> ; PlusMinus MinusPlus Union Intersection UnionPlus"),
    (Reach.SUM, "SquareUnion SquareIntersection DirectedEdge UndirectedEdge Congruent CupCap"),
    (Reach.SUM, "Proportion Proportional Distributed Conditioned Divides Nand Nor Xor Xnor"),
    (Reach.SUM, "Equivalent Implies RoundImplies SuchThat Therefore Because Perpendicular"),
    (Reach.SUM, "Colon VerticalSeparator Function TwoWayRule NotCongruent NotCupCap"),
)
PREFIX = _table(
    (Reach.FACTOR, "++ -- << Del Square DifferentialD CapitalDifferentialD CubeRoot"),
    (Reach.TERM, "PlusMinus MinusPlus Integral ContourIntegral"),
    (Reach.SUM, "! !! ;; Exists ForAll NotExists"),
)
POSTFIX = _table(
    (Reach.OPERAND, "! !! ++ -- Conjugate Transpose ConjugateTranspose HermitianConjugate"),
    (Reach.SUM, "& .. ... =."),
)
ROOT = "\\[Sqrt]"

# The hundreds of named relations and arrows.
_RELATION = (
    r"\\\[(?!Empty|Filled|Dotted|Vertical(?:Line|Ellipsis)|Raw)\w*?(?:Equal|Tilde|Less|Greater|Hump"
    r"|Precedes|Succeeds|Subset|Superset|Element|VerticalBar|(?:Left|Right)Triangle|Arrow|Vector"
    r"|Tee|Equilibrium)(?:Bar|Equal)?\]"
)


@lru_cache(maxsize=1024)
def is_operator(character: str) -> bool:
    """Whether a named character such as `\\[Sqrt]` is an operator, and not a letter."""
    if character in INFIX or character in PREFIX or character in POSTFIX or character == ROOT:
        return True
    return re.fullmatch(_RELATION, character) is not None


def starts_operand(mark: str) -> bool:
    """Whether a mark that follows an operand begins another factor."""
    if mark in ("(", "{", "<|", "\\!\\(", ROOT) or mark[:1] in ('"', "#", "%"):
        return True
    return mark in PREFIX and mark not in INFIX and mark not in POSTFIX
