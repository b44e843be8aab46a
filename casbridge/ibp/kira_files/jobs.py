"""A job file with its config folder, in the notations of Kira 1 to 3."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.ibp.database import FILE_NAME
from casbridge.ibp.families.family import Family
from casbridge.ibp.kira_files import keys as sections
from casbridge.ibp.kira_files.config import Config, with_formal_families
from casbridge.ibp.kira_files.job_values import Selection, Values, named_file, output_folder
from casbridge.ibp.kira_files.reduce_jobs import (
    Stage,
    read_sectors_job,
    read_system_job,
)
from casbridge.ibp.kira_files.results import listed_families
from casbridge.ibp.kira_files.yaml_files import Node, load

_SECTORS, _SYSTEM = "reduce_sectors", "reduce_user_defined_system"


@dataclass(eq=False)
class Export:
    """One file, `results/FAMILY/kira_NAME` with the ending of its `kind`.

    `position` is the number of reductions before it in the job file.
    """

    kind: str
    family: Family
    name: str
    targets: Selection
    reconstruct_mass: bool
    folder: Path
    position: int


class Merge(NamedTuple):
    databases: list[Path]
    folder: Path


class JobFile:
    """The jobs by kind, in the order in which Kira runs them: merges, reductions, exports.

    The equations of a user-defined system may be written by an earlier job. So if there is one,
    `reductions` and `exports` are complete only after `read_systems`.
    """

    def __init__(
        self, path: Path, values: Mapping[str, str] | None = None, ordering: int | None = None
    ) -> None:
        """`values` and `ordering` are Kira's options `set_value` and `integral_ordering`."""
        jobs = load(path).keys(sections.JOB_FILE)["jobs"]
        self._bodies = [pair for entry in jobs.items() for pair in _bodies(entry)]
        self._ordering = ordering
        if not self._bodies:
            jobs.fail("there is nothing to do")
        found = next((one for one in (path.parent, Path()) if (one / "config").is_dir()), None)
        self._folder = found or path.parent
        if self._of_kind(_SECTORS):
            if found is None:
                raise _no_config(path)
        elif not (self._folder / "config" / "integralfamilies.yaml").exists():
            found = None
        self.config = Config(found and found / "config", values or {})
        self.families = self.config.families
        self.merges = [self._merge(body) for body in self._of_kind("merge")]
        known = Values(self._folder, self.families)
        self.reductions = [
            read_sectors_job(one, known, ordering) for one in self._of_kind(_SECTORS)
        ]
        self.has_systems = bool(self._of_kind(_SYSTEM))
        self.exports = [] if self.has_systems else self._read_exports()
        if not (self.families or self.has_systems or self.merges):
            raise _no_config(path)
        for body, job in zip(self._of_kind(_SECTORS), self.reductions, strict=True):
            if job.stage > Stage.SYMMETRIES or self.exports:
                job.all_targets().check_size(body)

    def _of_kind(self, wanted: str) -> list[Node]:
        return [body for kind, body in self._bodies if kind == wanted]

    def read_systems(self) -> None:
        for body in self._of_kind(_SYSTEM):
            self.reductions.append(read_system_job(body, self._folder, self.config, self._ordering))
            self.reductions[-1].targets.check_size(body)
        self.exports = self._read_exports()

    def exports_of_targets(self) -> list[Export]:
        """A `kira2math` job for each family's targets."""
        exports: dict[tuple[Path, str], Export] = {}
        for job in (one for one in self.reductions if one.stage > Stage.SYMMETRIES):
            if self.has_systems and not job.given:
                continue
            targets = job.all_targets()
            families = [one.family for one in targets.ranges]
            for family in dict.fromkeys(families + [one.family for one in targets.integrals]):
                last = len(self.reductions)
                new = Export("kira2math", family, family.name, Selection(), False, job.folder, last)
                own = exports.setdefault((job.folder, family.name), new).targets
                own.ranges += (one for one in targets.ranges if one.family is family)
                own.integrals += (one for one in targets.integrals if one.family is family)
        return list(exports.values())

    def _merge(self, body: Node) -> Merge:
        """Where a job names Kira's database, it means the one that casbridge has in its place."""
        keys, databases = body.keys(sections.MERGE), []
        for node in keys["files2merge"].items():
            path = Path(node.text())
            name = path.with_name(FILE_NAME) if path.name == "kira.db" else path
            databases.append(Path(named_file(self._folder, node.with_text(str(name)))))
        return Merge(databases, output_folder(self._folder, keys))

    def _read_exports(self) -> list[Export]:
        """They may also name the families of this or an earlier user-defined system."""
        sizes = {one.name: one.size for job in self.reductions for one in job.families}
        for kind, body in self._bodies:
            if kind in sections.EXPORTS and not self.reductions:
                sizes |= listed_families(output_folder(self._folder, body.keys(sections.EXPORT)))
        self.families = with_formal_families(self.config.families, sizes, self.config.kinematics)
        values = Values(self._folder, self.families)
        exports, position = [], 0
        for kind, body in self._bodies if self.families else ():
            position += kind in (_SECTORS, _SYSTEM)
            if kind in sections.EXPORTS:
                exports += _exports(kind, body, values, position)
        return exports


def _no_config(path: Path) -> InputError:
    return InputError(
        f"{path}: there is no folder config with integralfamilies.yaml beside it, or in the"
        " working directory"
    )


def _bodies(entry: Node) -> list[tuple[str, Node]]:
    """The jobs of one list entry. Keys that are indented too little stand beside their job."""
    kinds = sections.JOB.read
    members = entry.value if isinstance(entry.value, dict) else {}
    bodies = [(kind, body) for kind, body in members.items() if kind in kinds]
    beside = {key: node for key, node in members.items() if key not in kinds}
    if len(bodies) == 1 and bodies[0][1].value is None:
        return [(bodies[0][0], Node(beside, entry.file, entry.line, bodies[0][0]))]
    inner = (*sections.REDUCE.names, *sections.EXPORT.names)
    misplaced = [key for key in beside if bodies and key in inner]
    entry.keys(sections.JOB._replace(read=(*kinds, *misplaced)))
    for key in misplaced:
        beside[key].skip(f"it is not indented under {bodies[0][0]}")
    return bodies


def _exports(kind: str, body: Node, values: Values, position: int) -> list[Export]:
    keys = body.keys(sections.EXPORT)
    files: dict[tuple[Family, str], Selection] = {}
    for node in keys["target"].items():
        is_mapping = isinstance(node.value, dict)
        if is_mapping or len(node.items()) not in (1, 2):
            for one in values.target_ranges(node):
                parts = [one.family.name] if is_mapping else [x.text() for x in node.items()[1:]]
                files.setdefault((one.family, "_".join(parts)), Selection()).ranges.append(one)
        elif listed := values.listed(node):
            key = listed.family or values.families[0], listed.file.replace("/", "")
            files.setdefault(key, Selection()).integrals += listed.integrals
    for selection in files.values():
        selection.check_size(keys["target"])
    mass = (switch := keys.get("reconstruct_mass")) is not None and switch.switch()
    folder = output_folder(values.folder, keys)
    return [
        Export(kind, family, name, selection, mass, folder, position)
        for (family, name), selection in files.items()
    ]
