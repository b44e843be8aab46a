"""The jobs `reduce_sectors` and `reduce_user_defined_system`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from casbridge.ibp.equations.basis import MasterChoice
from casbridge.ibp.equations.system import Relation
from casbridge.ibp.families.family import NUMBERED, Family
from casbridge.ibp.families.integrals import HIGHEST_POWER, Range
from casbridge.ibp.kira_files import keys as sections
from casbridge.ibp.kira_files.config import Config, with_formal_families
from casbridge.ibp.kira_files.equation_files import Amplitude, EquationTexts, system_files
from casbridge.ibp.kira_files.job_values import Selection, Values, named_file, output_folder
from casbridge.ibp.kira_files.yaml_files import Keys, Node

_STEP_WORDS = ("masters", "input", "sectorwise", "back")


class Stage(IntEnum):
    """How far the `run_` keys take a reduction."""

    SYMMETRIES = 1
    MASTERS = 2
    TABLE = 3


@dataclass
class MasterSelection:
    """The masters whose coefficients are wanted. An empty selection means all.

    `positions` count from 1 in each family's file `masters`. `sectors` name all of their masters.
    """

    positions: dict[str, set[int]] = field(default_factory=dict)
    sectors: set[tuple[str, int]] = field(default_factory=set)


class GivenEquations(NamedTuple):
    relations: list[Relation]
    digest: str


@dataclass
class ReduceJob:
    """A job has either `seeds` or `given` equations.

    The `targets` are those that it selects. All seeds of the `whole_families` are targets too.
    A job that `continues` turns on only later steps, so Kira would take up an earlier run.
    """

    families: list[Family]
    seeds: list[Range]
    given: GivenEquations | None
    targets: Selection
    whole_families: list[Family]
    choice: MasterChoice
    only_preferred: bool
    master_selection: MasterSelection
    amplitudes: list[Amplitude]
    stage: Stage
    continues: bool
    writes_input: bool
    folder: Path

    @property
    def has_equations(self) -> bool:
        return bool(self.seeds or self.given)

    def all_targets(self) -> Selection:
        whole = (one for one in self.seeds if one.family in self.whole_families)
        relations = self.given.relations if self.given and self.whole_families else []
        present = dict.fromkeys(one for relation in relations for one, _ in relation)
        return Selection([*self.targets.ranges, *whole], [*self.targets.integrals, *present])


def read_sectors_job(body: Node, values: Values, ordering: int | None) -> ReduceJob:
    keys = body.keys(sections.REDUCE)
    if node := keys.get("input_system"):
        node.skip("only reduce_user_defined_system reads it")
    job = _read_job(body, keys, values, ordering)
    job.seeds = [one for node in keys.items("reduce") for one in values.ranges(node)]
    if keys.get("sector_selection") or keys.get("identities"):
        job.seeds += values.first_notation(keys["sector_selection"], keys["identities"])
    seeded = {one.family for one in job.seeds}
    if (automatic := keys.get("reduce_automatic")) and automatic.flag():
        job.seeds += _generous_seeds(job)
    if not job.seeds and job.stage > Stage.SYMMETRIES:
        body.fail("there are no seeds; give a range, such as `reduce: [{r: 7, s: 2}]`")
    if _generates_input(keys):
        job.targets, job.whole_families = Selection(), values.families
        job.stage, job.writes_input = Stage.MASTERS, True
    is_partly_selected = len(job.whole_families) < len(values.families)
    job.whole_families = [one for one in job.whole_families if one in seeded]
    if is_partly_selected and (names := ", ".join(one.name for one in job.whole_families)):
        body.note(f"select_integrals names nothing of {names}; as in Kira, all seeds are targets")
    return job


def read_system_job(body: Node, folder: Path, config: Config, ordering: int | None) -> ReduceJob:
    """With `config: false`, the families and variables are those that the equations have."""
    keys = body.keys(sections.REDUCE)
    source = keys["input_system"]
    files = source.items()
    if isinstance(source.value, dict):
        options = source.keys(sections.INPUT_SYSTEM)
        files = options["files"].items()
        if (node := options.get("config")) and not node.flag():
            config = Config(None, config.values)
    for key in ("reduce", "sector_selection", "identities", "reduce_automatic", "generate_input"):
        if node := keys.get(key):
            node.skip("a user-defined system has no seeds")
    texts = EquationTexts(system_files(folder, files))
    if not (sizes := texts.family_sizes()):
        source.fail("there are no equations")
    kinematics, families = config.read_again(texts.variables())
    families = with_formal_families(families, sizes, kinematics)
    job = _read_job(body, keys, Values(folder, families), ordering)
    named = (
        *(one.family for one in job.targets.ranges),
        *(one.family for one in job.targets.integrals),
    )
    if NUMBERED in sizes and any(family.name != NUMBERED for family in named):
        source.fail(
            "the unknowns are numbers, but the targets are integrals; let Kira write the system"
            " with weight_notation: false"
        )
    job.given = GivenEquations(texts.relations(families), texts.digest)
    if len(job.whole_families) < len(families):
        job.whole_families = []
    return job


def _read_job(body: Node, keys: Keys, values: Values, ordering: int | None) -> ReduceJob:
    chosen = (keys.get("select_integrals") or Node(None, body.file, body.line, "")).keys(
        sections.SELECT_INTEGRALS
    )
    targets, named = _targets(chosen, values)
    preferred, selected, only, relations = (
        chosen.get(key) or keys.get(key) for key in sections.MASTER_KEYS
    )
    preferred = preferred or selected
    if only and only.flag() and not preferred:
        only.fail("this needs preferred_masters")
    steps = _steps(keys)
    return ReduceJob(
        families=values.families,
        seeds=[],
        given=None,
        targets=targets,
        whole_families=[one for one in values.families if one not in named],
        choice=MasterChoice(
            _ordering(keys, ordering),
            values.sums(preferred, may_stand_alone=True),
            values.sums(relations, may_stand_alone=False),
        ),
        only_preferred=only is not None and only.flag(),
        master_selection=_master_selection(keys, values),
        amplitudes=_amplitudes(keys.listed("amplitude_translate"), values),
        stage=_stage(steps),
        continues=bool(steps) and "run_initiate" not in steps,
        writes_input=steps.get("run_initiate") == "input",
        folder=output_folder(values.folder, keys),
    )


def _targets(chosen: Keys, values: Values) -> tuple[Selection, set[Family]]:
    """The selected integrals, and the families for which a selection is made."""
    targets, named = Selection(), set()
    for node in chosen.listed("select_mandatory_recursively"):
        targets.ranges += values.target_ranges(node)
    for node in chosen.listed("select_mandatory_list"):
        if not isinstance(node.value, list) or len(node.value) not in (1, 2):
            node.skip("a list of integrals is named by [family, file] or [file]")
        elif listed := values.listed(node):
            targets.integrals += listed.integrals
            named.update([listed.family] if listed.family else values.families)
    return targets, named.union(one.family for one in targets.ranges)


def _ordering(keys: Keys, from_command_line: int | None) -> int:
    if (node := keys.get("integral_ordering")) is None:
        return from_command_line or 0
    if from_command_line not in (None, node.integer(1, 8)):
        node.fail(f"this differs from the option integral_ordering, {from_command_line}")
    return node.integer(1, 8)


def _master_selection(keys: Keys, values: Values) -> MasterSelection:
    selection, files = MasterSelection(), []
    for node in keys.listed("select_masters_reduction"):
        if isinstance(node.value, str):
            files.append(node)
            continue
        name, numbers = node.row(2, "a file, or [family, [1, 3, ...]]")
        if family := values.family(name):
            positions = selection.positions.setdefault(family.name, set())
            positions.update(number.integer(1, 10**9) for number in numbers.items())
    if (zero := keys.get("set_zero_sectors")) and isinstance(zero.value, dict):
        files += zero.keys(sections.SET_ZERO_SECTORS).listed("files")
    elif zero and zero.value not in ("false", []):
        zero.skip("expected {files: [...]}")
    for node in files:
        selection.sectors.update((one.family.name, one.sector) for one in values.terms(node))
    return selection


def _amplitudes(files: Sequence[Node], values: Values) -> list[Amplitude]:
    return [
        Amplitude(node.text(), position, terms)
        for node in files
        for position, terms in enumerate(
            EquationTexts([named_file(values.folder, node)]).relations(values.families)
        )
    ]


def _generates_input(keys: Keys) -> bool:
    if (node := keys.get("generate_input")) is None or node.value == []:
        return False
    if isinstance(node.value, dict):
        # Kira's level only trades the time for writing the system against its size.
        node.keys(sections.GENERATE_INPUT)["level"].integer(0, 10**9)
        return True
    return node.flag()


def _generous_seeds(job: ReduceJob) -> list[Range]:
    """Seeds are used only as far as they are needed, so a margin costs little."""
    integrals = [*job.targets.integrals, *(one for each in job.amplitudes for one, _ in each.terms)]
    ranges = {*job.targets.ranges, *(one.range() for one in integrals)}
    return [
        Range(family, sector, min(r + 2, HIGHEST_POWER), min(s + 2, HIGHEST_POWER))
        for family, sector, r, s, _ in ranges
        if not family.is_formal
    ]


def _steps(keys: Keys) -> dict[str, str]:
    """The `run_` keys that are turned on, with their values."""
    return {
        key: node.text()
        for key in sections.STEP_KEYS
        if (node := keys.get(key)) and (node.text() in _STEP_WORDS or node.switch())
    }


def _stage(steps: dict[str, str]) -> Stage:
    """With no step turned on, all run."""
    if steps.get("run_initiate") == "masters":
        return Stage.MASTERS
    if not steps or "run_back_substitution" in steps or "run_firefly" in steps:
        return Stage.TABLE
    return Stage.SYMMETRIES if [*steps] == ["run_symmetries"] else Stage.MASTERS
