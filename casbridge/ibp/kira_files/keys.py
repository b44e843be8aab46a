"""Every key of Kira's files, and what casbridge does with it.

To support a new key, list it here as `read`, and read it in the module that its section names.
"""

from typing import NamedTuple


class Section(NamedTuple):
    """The keys of one YAML mapping.

    `ignored` keys change only how Kira works, and `refused` ones would change the result. In a
    `lenient` section Kira skips unknown keys, so they get a notice instead of an error.
    """

    read: tuple[str, ...]
    ignored: tuple[str, ...] = ()
    refused: tuple[str, ...] = ()
    lenient: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return *self.read, *self.ignored, *self.refused


# Read in families/kinematics.py.
KINEMATICS_FILE = Section(("kinematics",), lenient=True)
KINEMATICS = Section(
    (
        *("incoming_momenta", "outgoing_momenta", "momentum_conservation"),
        *("kinematic_invariants", "scalarproduct_rules", "symbol_to_replace_by_one"),
    )
)

# Read in families/family.py.
FAMILIES_FILE = Section(("integralfamilies",), lenient=True)
FAMILY = Section(
    (
        *("name", "loop_momenta", "propagators", "top_level_sectors", "cut_propagators"),
        *("zero_sectors", "magic_relations", "permutation", "permutation_option"),
    ),
    ignored=("permutation_symmetries",),
    refused=("symbolic_ibp",),
)
BILINEAR = Section(("bilinear",), lenient=True)

# Read in jobs.py.
JOB_FILE = Section(("jobs",), ("timeout", "max_workers_release", "time_interval"), lenient=True)
EXPORTS = ("kira2math", "kira2form", "kira2formfill", "kira2file")
JOB = Section(
    ("reduce_sectors", "reduce_user_defined_system", "merge", *EXPORTS),
    ignored=("setup_sector_mappings", "setup_sector_mappings_alt"),
    refused=("dgl", "select_reductions", "reduce_files"),
    lenient=True,
)
EXPORT = Section(("target", "reconstruct_mass", "alt_dir"))
MERGE = Section(("files2merge", "alt_dir"))

# Read in reduce_jobs.py.
MASTER_KEYS = ("preferred_masters", "select_masters", "check_masters", "extra_relations")
STEP_KEYS = (
    *("run_symmetries", "run_initiate", "run_pyred", "run_triangular"),
    *("run_back_substitution", "run_firefly"),
)
REDUCE = Section(
    (
        *("reduce", "sector_selection", "identities", "reduce_automatic", "input_system"),
        *("select_integrals", "integral_ordering", "select_masters_reduction"),
        *("set_zero_sectors", "amplitude_translate", "generate_input", "alt_dir"),
        *MASTER_KEYS,
        *STEP_KEYS,
    ),
    ignored=(
        *("conditional", "algebraic_reconstruction", "iterative_reduction", "factor_scan"),
        *("insert_prefactors", "pyred_database", "data_file", "weight_notation"),
        *("write_numerical_system", "lorenz_invariance", "create_denominator_database"),
        *("truncate_sp", "truncate_more", "truncate_more_dots", "symbols_2_nums"),
        "reduzer_options",
    ),
    refused=("numerical_points",),
)
SELECT_INTEGRALS = Section(
    ("select_mandatory_list", "select_mandatory_recursively", *MASTER_KEYS),
    ignored=("select_optional_list", "select_optional_recursively"),
)
INPUT_SYSTEM = Section(("files", "config"), ("size", "otf"), lenient=True)
GENERATE_INPUT = Section(("level",), lenient=True)
SET_ZERO_SECTORS = Section(("files",), lenient=True)

# Read in job_values.py.
RANGE = Section(("topologies", "sectors", "r", "s", "d"), lenient=True)
SECTOR_SELECTION = Section(("select_recursively",))
IDENTITIES = Section(("ibp",), ("lorentz", "sector_symmetries"))
IBP_RANGE = Section(("r", "s"), lenient=True)
