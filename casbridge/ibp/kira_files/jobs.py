"""A job file with its config folder, in the notations of Kira 1 to 3."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

from casbridge.errors import InputError
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.basis import MasterChoice
from casbridge.ibp.families.family import Family, read_families
from casbridge.ibp.families.integrals import HIGHEST_POWER, Integral, Range
from casbridge.ibp.families.kinematics import read_kinematics
from casbridge.ibp.kira_files.job_values import Values
from casbridge.ibp.kira_files.yaml_files import Keys, Node, load

EXPORTS = ("kira2math", "kira2form", "kira2formfill", "kira2file")
_MASTER_KEYS = ("preferred_masters", "select_masters", "check_masters", "extra_relations")
_STEP_KEYS = ("run_symmetries", "run_initiate", "run_pyred", "run_triangular")
_SOLVING_KEYS = ("run_back_substitution", "run_firefly")
_REDUCE_KEYS = (
    *("reduce", "sector_selection", "identities", "select_integrals", "integral_ordering"),
    *("alt_dir", "reduce_automatic", *_MASTER_KEYS, *_STEP_KEYS, "run_back_substitution"),
)
_IGNORED_KEYS = (
    *("run_firefly", "conditional", "algebraic_reconstruction", "iterative_reduction"),
    *("factor_scan", "insert_prefactors", "pyred_database", "data_file", "weight_notation"),
    *("write_numerical_system", "lorenz_invariance", "create_denominator_database"),
    *("truncate_sp", "truncate_more", "truncate_more_dots", "symbols_2_nums", "reduzer_options"),
)
_REFUSED_KEYS = (
    *("select_masters_reduction", "set_zero_sectors", "amplitude_translate", "input_system"),
    *("generate_input", "numerical_points"),
)
_IGNORED_JOBS = ("setup_sector_mappings", "setup_sector_mappings_alt")
_REFUSED_JOBS = ("reduce_user_defined_system", "merge", "dgl", "select_reductions", "reduce_files")


class Stage(IntEnum):
    """How far the `run_` keys take a reduction."""

    SYMMETRIES = 1
    MASTERS = 2
    TABLE = 3


@dataclass
class Selection:
    ranges: list[Range] = field(default_factory=list)
    integrals: list[Integral] = field(default_factory=list)


@dataclass
class ReduceJob:
    """A job that `continues` turns on only later steps, so Kira would take up an earlier run."""

    seeds: list[Range]
    targets: Selection
    choice: MasterChoice
    only_preferred: bool
    stage: Stage
    continues: bool
    folder: Path


@dataclass
class Export:
    """One file, `results/FAMILY/kira_NAME` with the ending of its `kind`.

    It is written once the job `after` is done, or else after all others.
    """

    kind: str
    family: Family
    name: str
    targets: Selection
    reconstruct_mass: bool
    folder: Path
    after: ReduceJob | None = None


@dataclass
class JobFile:
    config: Path
    families: list[Family]
    reductions: list[ReduceJob]
    exports: list[Export]


def read_jobs(path: Path) -> JobFile:
    """`config` is looked for beside the job file, and then in the working directory."""
    jobs = load(path).keys(["jobs"], ["timeout", "max_workers_release", "time_interval"])["jobs"]
    folder = next((one for one in (path.parent, Path()) if (one / "config").is_dir()), None)
    if folder is None:
        raise InputError(
            f"{path}: there is no folder config beside it, or in the working directory"
        )
    kinematics = read_kinematics(folder / "config" / "kinematics.yaml")
    families = read_families(folder / "config" / "integralfamilies.yaml", kinematics)
    values = Values(folder, families)
    result = JobFile(folder / "config", families, [], [])
    bodies = [pair for entry in jobs.items() for pair in _bodies(entry)]
    has_exports = any(kind in EXPORTS for kind, _ in bodies)
    for kind, body in bodies:
        if kind == "reduce_sectors":
            result.reductions.append(job := _reduce_job(body, values))
            if job.stage > Stage.SYMMETRIES or has_exports:
                _check_size(body, job.targets)
        else:
            result.exports += _exports(kind, body, values, result.reductions)
    if not (result.reductions or result.exports):
        jobs.fail("there is nothing to do")
    return result


def _bodies(entry: Node) -> list[tuple[str, Node]]:
    """The jobs of one list entry. Keys that are indented too little stand beside their job."""
    kinds = ["reduce_sectors", *EXPORTS]
    members = entry.value if isinstance(entry.value, dict) else {}
    bodies = [(kind, body) for kind, body in members.items() if kind in kinds]
    beside = {key: node for key, node in members.items() if key not in kinds}
    if len(bodies) == 1 and bodies[0][1].value is None:
        return [(bodies[0][0], Node(beside, entry.file, entry.line, bodies[0][0]))]
    inner = [*_REDUCE_KEYS, *_IGNORED_KEYS, *_REFUSED_KEYS, "target", "reconstruct_mass"]
    misplaced = [key for key in beside if bodies and key in inner]
    entry.keys([*kinds, *misplaced], _IGNORED_JOBS, _REFUSED_JOBS)
    for key in misplaced:
        beside[key].note(f"ignored, as in Kira, because it is not indented under {bodies[0][0]}")
    return bodies


def _reduce_job(body: Node, values: Values) -> ReduceJob:
    keys = body.keys(_REDUCE_KEYS, _IGNORED_KEYS, _REFUSED_KEYS)
    ranges = [one for node in keys.items("reduce") for one in values.ranges(node)]
    if keys.get("sector_selection") or keys.get("identities"):
        ranges += values.first_notation(keys["sector_selection"], keys["identities"])
    chosen = (keys.get("select_integrals") or Node(None, body.file, body.line, "")).keys(
        ["select_mandatory_list", "select_mandatory_recursively", *_MASTER_KEYS],
        ["select_optional_list", "select_optional_recursively"],
    )
    targets = Selection()
    for node in chosen.items("select_mandatory_recursively"):
        targets.ranges += values.ranges(node)
    for node in chosen.items("select_mandatory_list"):
        targets.integrals += values.listed(node)[2]
    if (automatic := keys.get("reduce_automatic")) and automatic.flag():
        ranges += _generous_seeds(targets)
    steps = _steps(keys)
    stage = _stage(steps)
    if not ranges and stage > Stage.SYMMETRIES:
        body.fail("there are no seeds; give a range, such as `reduce: [{r: 7, s: 2}]`")
    if not (targets.ranges or chosen.items("select_mandatory_list")):
        targets.ranges = list(ranges)
    preferred, selected, only, relations = (
        chosen.get(key) or keys.get(key) for key in _MASTER_KEYS
    )
    preferred = preferred or selected
    if only and only.flag() and not preferred:
        only.fail("this needs preferred_masters")
    scheme = keys.get("integral_ordering")
    return ReduceJob(
        ranges,
        targets,
        MasterChoice(
            scheme.integer(1, 8) if scheme else 0,
            values.sums(preferred, may_stand_alone=True),
            values.sums(relations, may_stand_alone=False),
        ),
        only is not None and only.flag(),
        stage,
        bool(steps) and "run_initiate" not in steps,
        values.output_folder(keys),
    )


def _generous_seeds(targets: Selection) -> list[Range]:
    """Seeds are used only as far as they are needed, so a margin costs little."""
    ranges = {*targets.ranges, *(one.range() for one in targets.integrals)}
    return [
        Range(family, sector, min(r + 2, HIGHEST_POWER), min(s + 2, HIGHEST_POWER))
        for family, sector, r, s, _ in ranges
    ]


def _steps(keys: Keys) -> set[str]:
    words = ("masters", "input", "sectorwise", "back")
    return {
        key
        for key in (*_STEP_KEYS, *_SOLVING_KEYS)
        if (node := keys.get(key)) and (node.text() in words or node.flag())
    }


def _stage(steps: set[str]) -> Stage:
    """With no step turned on, all run."""
    if not steps or steps.intersection(_SOLVING_KEYS):
        return Stage.TABLE
    return Stage.SYMMETRIES if steps == {"run_symmetries"} else Stage.MASTERS


def _exports(kind: str, body: Node, values: Values, earlier: list[ReduceJob]) -> list[Export]:
    keys = body.keys(["target", "reconstruct_mass", "alt_dir"])
    files: dict[tuple[Family, str], Selection] = {}
    for node in keys["target"].items():
        if isinstance(node.value, dict):
            for one in values.ranges(node):
                files.setdefault((one.family, one.family.name), Selection()).ranges.append(one)
        elif len(node.items()) == 4:
            (one,) = values.ranges(node)
            name = "_".join(part.text() for part in node.items()[1:])
            files.setdefault((one.family, name), Selection()).ranges.append(one)
        else:
            family, file, integrals = values.listed(node)
            files.setdefault((family, file.replace("/", "")), Selection()).integrals += integrals
    for selection in files.values():
        _check_size(keys["target"], selection)
    mass = keys.get("reconstruct_mass")
    folder = values.output_folder(keys)
    after = next((job for job in reversed(earlier) if job.folder == folder and job.seeds), None)
    return [
        Export(kind, family, name, selection, mass is not None and mass.flag(), folder, after)
        for (family, name), selection in files.items()
    ]


def _check_size(node: Node, selection: Selection) -> None:
    if seeds.count(selection.ranges) > seeds.SEEDS.value:
        node.fail(seeds.SEEDS.refusal("the number of integrals"))
