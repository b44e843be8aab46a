"""A FORM procedure for partial fractions in one variable, over linear denominators.

It applies eqs. 11, 12 and 15 of "LinApart", arXiv:2405.20130. The formulas are in `residues.py` and
`polynomial_part.py` of `decompose/univariate/`.
"""

from collections.abc import Mapping

from casbridge.templating import render

LINAPART_FILE = "linapart.h"


def linapart_procedure(variable: str, form_names: Mapping[str, str]) -> str:
    """The text of the include file, which takes any denominators and declares the given names.

    `form_names` maps the variable, and the other unknowns, to legal names of FORM symbols.
    """
    # FORM's own symbols, such as i_, end in an underscore and cannot be declared.
    symbols = [name for name in form_names.values() if not name.endswith("_")]
    return render("form/linapart.h.j2", x=form_names[variable], symbols=symbols)
