"""Fuzz target for the job-file reader: `python tests/fuzz/jobs.py CORPUS`, with atheris.

An input is an edit of a small, sound folder, because few random texts are YAML at all. Reading
the folder must give an `InputError`, or a job whose identities and mass dimensions can be found.
"""

import logging
import os
import re
import sys
import tempfile
from pathlib import Path

# Innermost brackets and the rest of a line after a key count as words, too.
_WORD = re.compile(r"(?=(\[[^][]*\]|(?<=: )\S.*|(?<![\w+*/^-])[\w+*/^-]+))")

FILES = {
    "jobs.yaml": """\
jobs:
- reduce_sectors:
    reduce: [{topologies: [f], sectors: [b11], r: 3, s: 1, d: 1}]
    sector_selection: {select_recursively: [[f, 3]]}
    identities: {ibp: [{r: [t, t+1], s: [0, 1]}]}
    select_integrals: {select_mandatory_list: [[f, list]]}
    preferred_masters: list
    extra_relations: extra
    run_initiate: true
- kira2math: {target: [[f, 3, 0, 1], [list]], reconstruct_mass: true, alt_dir: a}
""",
    "config/kinematics.yaml": """\
kinematics:
  incoming_momenta: [p]
  outgoing_momenta: [q]
  momentum_conservation: [q, p]
  kinematic_invariants: [[s, 2], [m, 1], [x, 0]]
  scalarproduct_rules: [[[p, q], s/2]]
  symbol_to_replace_by_one: m
""",
    "config/integralfamilies.yaml": """\
integralfamilies:
- name: f
  loop_momenta: [k]
  top_level_sectors: [3]
  cut_propagators: [1]
  zero_sectors: [b01]
  permutation: [2, 1]
  propagators: [[k+x*p, m^2], {bilinear: [[2*k, q], 0]}]
""",
    "list": "# list\n- [1,1]\n{f[2, -1], (* c *) f(1,0)}\n",
    "extra": "f[1,1]*(d-3)\nf[1,0]*(1/s)\n\nf[2,1]*(x)\n",
}


def edited(data):
    """Two bytes say which word to replace, and the rest by what."""
    words = [(file, word.span(1)) for file, text in FILES.items() for word in _WORD.finditer(text)]
    chosen, (start, end) = words[int.from_bytes(data[:2], "little") % len(words)]
    files = {file: text.encode() for file, text in FILES.items()}
    if data:
        files[chosen] = files[chosen][:start] + data[2:] + files[chosen][end:]
    return files


def check(data):
    """Whether the folder was accepted."""
    from casbridge import InputError
    from casbridge.ibp.equations.system import System
    from casbridge.ibp.kira_files.jobs import JobFile
    from casbridge.ibp.mass import Mass

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "config").mkdir()
        for file, content in edited(data).items():
            (folder / file).write_bytes(content)
        try:
            job = JobFile(folder / "jobs.yaml")
            system = System(job.families)
            assert job.config.digest
            for family in job.families:
                system.identities(family)
                system.is_zero(family, family.top_sectors[0])
            if job.families[0].kinematics.unit:
                Mass(job.config)
        except InputError:
            return False
    return True


if __name__ == "__main__":
    import atheris

    logging.disable()
    os.environ["CASBRIDGE_MAX_EXPANSION_BYTES"] = "100000"
    with atheris.instrument_imports(include=["casbridge"]):
        import casbridge.ibp.run  # noqa: F401
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
