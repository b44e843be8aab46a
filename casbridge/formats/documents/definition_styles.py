"""How each language writes definitions: local to a block, or as rules in a file of their own."""

from typing import ClassVar

from casbridge.formats.documents.definitions import Definitions, by_level
from casbridge.formats.documents.naming import Costs

# A comment with these words and a path names the file of rules.
RULES_NOTE = "definitions in"
# FORM's variables are definitions only after this line, because others may be redefined.
FORM_BLOCK_START = "*definitions\n"


def _listed(definitions: Definitions, sign: str) -> str:
    return ",\n".join(f"{name}{sign}{text}" for name, text in definitions)


class DefinitionStyle:
    """Plain text, which no program constrains: `let a=...,b=...;` before the first value."""

    costs: ClassVar = Costs(per_use=0, per_definition=2, per_level=0, fixed=3)
    costs_beside: ClassVar = Costs(per_use=0, per_definition=3, per_level=0, fixed=16)
    in_brackets: ClassVar = False
    comment: ClassVar = "# {}\n"

    def reference(self, name: str) -> str:
        return name

    def around(self, definitions: Definitions) -> tuple[str, str]:
        return f"let {_listed(definitions, '=')};\n", ""

    def rules(self, definitions: Definitions) -> str:
        return f"{{{_listed(definitions, '->')}}}\n"


class MathematicaStyle(DefinitionStyle):
    """One `With` for each level, because its definitions do not see each other."""

    costs = Costs(per_use=0, per_definition=2, per_level=8, fixed=0)
    costs_beside = DefinitionStyle.costs_beside._replace(fixed=18)
    in_brackets = True
    comment = "(* {} *)\n"

    def around(self, definitions: Definitions) -> tuple[str, str]:
        levels = by_level(definitions)
        return "".join(f"With[{{{_listed(level, '=')}}},\n" for level in levels), "]" * len(levels)


class PackageStyle(MathematicaStyle):
    """In the public part of a package, a plain name would be exported and hide the user's."""

    costs = MathematicaStyle.costs._replace(per_use=2, per_definition=4)

    def reference(self, name: str) -> str:
        return f"c`{name}"

    def around(self, definitions: Definitions) -> tuple[str, str]:
        return super().around(tuple((self.reference(name), text) for name, text in definitions))


class MapleStyle(DefinitionStyle):
    """The rules start with the last definition, because `subs` applies them one after another."""

    costs = Costs(per_use=0, per_definition=2, per_level=11, fixed=0)
    costs_beside = Costs(per_use=0, per_definition=2, per_level=0, fixed=29)

    def around(self, definitions: Definitions) -> tuple[str, str]:
        levels = by_level(definitions)
        before = "".join(f"use {_listed(level, '=')} in\n" for level in levels)
        return before, "end use:\n" * len(levels)

    def rules(self, definitions: Definitions) -> str:
        return f"definitions := [{_listed(definitions[::-1], '=')}]:\n"


class FormStyle(DefinitionStyle):
    """`#define` hides a variable of the same name, and `#undefine` brings it back.

    The rules use `replace_`, which unlike `id` reaches denominators and arguments.
    """

    costs = Costs(per_use=2, per_definition=12, per_level=0, fixed=36, name_copies=2)
    costs_beside = Costs(per_use=0, per_definition=21, per_level=0, fixed=55, name_copies=2)
    comment = "* {}\n"

    def reference(self, name: str) -> str:
        return f"`{name}'"

    def around(self, definitions: Definitions) -> tuple[str, str]:
        lines = (f'#define {name} "({" ".join(text.split())})"\n' for name, text in definitions)
        names = [name for name, _ in definitions]
        if len(names) < 4:
            after = "".join(f"#undefine {name}\n" for name in names)
        else:
            after = f"#do I={{{','.join(names)}}}\n#undefine `I'\n#enddo\n"
        return FORM_BLOCK_START + "".join(lines), after

    def rules(self, definitions: Definitions) -> str:
        names = ",".join(name for name, _ in definitions)
        lines = (f"Multiply replace_({name},{text});\n" for name, text in reversed(definitions))
        declaration = f"Symbols {names};\n" if names else ""
        return f"{declaration}#procedure definitions\n{''.join(lines)}#endprocedure\n"


STYLES = {
    "mathematica": MathematicaStyle(),
    "package": PackageStyle(),
    "form": FormStyle(),
    "maple": MapleStyle(),
    "plain": DefinitionStyle(),
}
JSON_COSTS = Costs(per_use=0, per_definition=6, per_level=0, fixed=0)
