"""The options of a decomposition, with the names that belong to them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from casbridge.algebra.factor import Factor
from casbridge.decompose.options import Options


class DecompositionPlan(NamedTuple):
    """How to decompose. A result keeps its plan, so that its sums and products are made alike.

    `originals` are the input's sympy objects by name. `shared_names` are the abbreviations of a
    shared set of denominators.
    """

    options: Options
    originals: dict[str, Any]
    shared_names: Mapping[Factor, str]
