"""Small Kira folders for the tests of `casbridge reduce`."""

import re
import shutil
from fractions import Fraction

import yaml

from support import EXAMPLES, real_input

TWO_POINT = {
    "incoming_momenta": ["p"],
    "kinematic_invariants": [["s", 2], ["m2", 2]],
    "scalarproduct_rules": [[["p", "p"], "s"]],
}
FOUR_POINT = yaml.safe_load((EXAMPLES / "double-box/config/kinematics.yaml").read_text())[
    "kinematics"
]


def family(name, *propagators, **keys):
    """A propagator is its entry in the file, or a massless momentum."""
    entries = [[one, 0] if isinstance(one, str) else one for one in propagators]
    loops = sorted(set(re.findall(r"\bk\d?\b", str(entries))))
    return {"name": name, "loop_momenta": loops, "propagators": entries, **keys}


BUBBLE = family("bub", ["k", "m2"], ["k+p", "m2"])
KITE = family("kite", "k1", "k2", "k1+p", "k2+p", "k1-k2")
BOX = family("box", "k", "k+p1", "k+p1+p2", "k-p4")


def reduce_job(r=4, s=2, **keys):
    return {"reduce_sectors": {"reduce": [{"r": r, "s": s}], **keys}}


def write_folder(folder, families=(BUBBLE,), jobs=None, kinematics=TWO_POINT, **files):
    """Returns the job file."""
    (folder / "config").mkdir(parents=True, exist_ok=True)
    contents = {
        "config/kinematics.yaml": {"kinematics": kinematics},
        "config/integralfamilies.yaml": {"integralfamilies": list(families)},
        "jobs.yaml": {"jobs": jobs or [reduce_job()]},
    }
    for name, content in contents.items():
        (folder / name).write_text(yaml.safe_dump(content, sort_keys=False))
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / "jobs.yaml"


def copy_example(name, folder):
    left_out = shutil.ignore_patterns("results", "sectormappings")
    return shutil.copytree(EXAMPLES / name, folder / name, ignore=left_out)


def copy_real_job(name, folder):
    """The original, and a copy without Kira's results."""
    original = real_input(f"kira-jobs/{name}")
    for path in [*original.glob("*"), *original.glob("config/*")]:
        if path.is_file():
            (folder / path.relative_to(original)).parent.mkdir(exist_ok=True)
            shutil.copyfile(path, folder / path.relative_to(original))
    return original


def read_rules(path):
    """A kira2math or kira2form file as {integral: {master: coefficient}}, in square brackets."""
    rules = {}
    for line in path.read_text().splitlines():
        if left := re.fullmatch(r"(?:id |Fill )?(\w+).([-\d,]+). (?:->|=) ", line):
            rule = rules[f"{left[1]}[{left[2]}]"] = {}
        elif term := re.fullmatch(r" \+ (\w+).([-\d,]+).\*\((.*)\)", line):
            rule[f"{term[1]}[{term[2]}]"] = term[3]
        else:
            assert line in ("{", "}", ",", ";", "", "0", " + 0"), line
    return rules


def rules_of(reduction):
    return {target: reduction.rule(target) for target in reduction.targets}


def values_of(rules, **point):
    """Each coefficient at a point, so that tables can be compared."""
    point = point or {"s": Fraction(7, 3), "m2": Fraction(5, 11), "t": Fraction(-13, 17)}
    point = {"d": Fraction(337, 100)} | point
    return {name: {m: at(x, **point) for m, x in rule.items()} for name, rule in rules.items()}


def listing(*files, **keys):
    return {"select_mandatory_list": [[file] for file in files], **keys}


def export_job(*files, kind="kira2math", **keys):
    return {kind: {"target": [[file] for file in files], **keys}}


def indices(integral):
    return [int(index) for index in integral.partition("[")[2][:-1].split(",")]


def at(text, **point):
    """The exact value of a coefficient, by Python's own parser."""
    code = re.sub(r"(?<![\w^])\d+", r"Fraction(\g<0>)", text).replace("^", "**")
    return eval(code, {"Fraction": Fraction, "den": lambda x: 1 / x, "num": lambda x: x}, point)
