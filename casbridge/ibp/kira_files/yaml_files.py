"""YAML as Kira reads it, where every scalar is text, and with the place of each value."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn

import yaml

from casbridge.errors import InputError
from casbridge.formats.documents.files import read_text
from casbridge.ibp.kira_files.keys import Section
from casbridge.limits import Limit
from casbridge.notices import notify_once

VALUES = Limit("CASBRIDGE_MAX_YAML_VALUES", 1_000_000)
_DEEPEST = 32
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,127}")
_NULLS = ("", "~", "null")
_YES, _NO = ("true", "yes", "on"), ("false", "no", "off")
_TURNED_OFF: tuple[object, ...] = ("false", [])


class Node:
    """A value of a YAML file. Asking it for what it is not raises an error that says where."""

    def __init__(self, value: Any, file: str, line: int, key: str) -> None:
        self.value: str | list[Node] | dict[str, Node] | None = value
        self.file, self.line, self.key = file, line, key
        self.size = 1

    @property
    def place(self) -> str:
        line = f":{self.line}" if self.line else ""
        return self.file + line + (f": {self.key}" if self.key else "")

    def with_text(self, text: str) -> "Node":
        return Node(text, self.file, self.line, self.key)

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.place}: {message}")

    def note(self, message: str) -> None:
        notify_once(f"{self.place}: {message}")

    def skip(self, reason: str) -> None:
        self.note(f"ignored, as in Kira: {reason}")

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.fail("expected a single value")
        return self.value.strip()

    def name(self) -> str:
        """Names become variables, FORM functions and folders, so nothing else may pass."""
        if not _NAME.fullmatch(self.text()):
            self.fail(f"{self.text()[:40]!r} is not a name: a letter, then letters, digits and '_'")
        return self.text()

    def integer(self, lowest: int, highest: int) -> int:
        text = self.text()
        if not (re.fullmatch(r"[-+]?[0-9]{1,20}", text) and lowest <= int(text) <= highest):
            self.fail(f"expected a whole number from {lowest} to {highest}, not {text[:40]!r}")
        return int(text)

    def flag(self) -> bool:
        if self.text().lower() not in _YES + _NO:
            self.fail(f"expected true or false, not {self.text()[:40]!r}")
        return self.text().lower() in _YES

    def switch(self) -> bool:
        """A flag that Kira compares with the word `true`, and so never refuses."""
        word = self.text()
        if word.lower() not in _YES + _NO:
            self.skip(f"{word[:40]!r} is neither true nor false")
        elif word.lower() in _YES and word != "true":
            self.note(f"taken as true, although Kira takes only the word true, and not {word}")
        return word.lower() in _YES

    def items(self) -> list["Node"]:
        """The members of a list. A lone value stands for a list of one."""
        if isinstance(self.value, list):
            return self.value
        return [] if self.value is None else [self]

    def row(self, length: int, form: str) -> list["Node"]:
        """The first members of a list. Kira does not look at any further ones."""
        if not isinstance(self.value, list) or len(self.value) < length:
            self.fail(f"expected {form}")
        if len(self.value) > length:
            self.note(f"the values after {form} are ignored, as in Kira")
        return self.value[:length]

    def keys(self, section: Section) -> "Keys":
        if not isinstance(self.value, dict | None):
            self.fail(f"expected keys, such as {section.read[0]!r}")
        for key, node in (self.value or {}).items():
            if key in section.refused:
                if node.value not in _TURNED_OFF:
                    node.fail("this key changes the result, and casbridge does not support it")
            elif key in section.ignored:
                node.note("ignored: it does not change the result")
            elif key not in section.read:
                close = get_close_matches(key[:80], section.names, 1)
                expected = f"expected {', '.join(section.read)}"
                problem = "unknown key; " + (f"did you mean {close[0]!r}?" if close else expected)
                (node.skip if section.lenient else node.fail)(problem)
        return Keys(self, self.value or {})


class Keys:
    def __init__(self, parent: Node, nodes: dict[str, Node]) -> None:
        self._parent = parent
        self._nodes = {key: node for key, node in nodes.items() if node.value is not None}

    def __getitem__(self, key: str) -> Node:
        if key not in self._nodes:
            self._parent.fail(f"the key {key!r} is missing or empty")
        return self._nodes[key]

    def get(self, key: str) -> Node | None:
        return self._nodes.get(key)

    def items(self, key: str) -> list[Node]:
        return self._nodes[key].items() if key in self._nodes else []

    def listed(self, key: str) -> list[Node]:
        """Like `items`, where Kira takes a single word for an empty list."""
        if (node := self.get(key)) and isinstance(node.value, str):
            if node.value not in _TURNED_OFF:
                node.skip(f"this is not a list; write [{node.text()[:60]}]")
            return []
        return self.items(key)


def load(path: Path) -> Node:
    """The first document of a file. No tag is acted on, and aliases count at their full size."""
    # Kira's reader takes tabs between values, and PyYAML does not.
    text = read_text(str(path)).replace("\t", " ")
    try:
        return _Builder(str(path), yaml.parse(text, yaml.SafeLoader)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}:{line}: not valid YAML: {error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # The last two: bad escapes.
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    def __init__(self, file: str, events: Iterator[Any]) -> None:
        self._file = file
        self._events = events
        self._anchors: dict[str, Node] = {}
        self._most = VALUES.value

    def document(self) -> Node:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                return self._node(event, "", 0)
        return Node(None, self._file, 1, "")

    def _node(self, event: Any, key: str, depth: int) -> Node:
        node = Node(None, self._file, event.start_mark.line + 1, key)
        if isinstance(event, yaml.AliasEvent):
            return self._anchors.get(str(event.anchor)) or node.fail("this alias has no anchor")
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            node.fail(f"the tag {event.tag[:60]!r} is not supported")
        if depth > _DEEPEST:
            node.fail(f"values are nested more than {_DEEPEST} deep")
        if isinstance(event, yaml.ScalarEvent):
            node.value = None if not event.style and event.value in _NULLS else event.value
        else:
            node.value = [] if isinstance(event, yaml.SequenceStartEvent) else {}
            while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
                node.size += self._member(node, inner, depth + 1).size
                if node.size > self._most:
                    node.fail(VALUES.refusal("the number of values"))
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _member(self, parent: Node, event: Any, depth: int) -> Node:
        member = self._node(event, parent.key, depth)
        if isinstance(parent.value, list):
            parent.value.append(member)
            return member
        assert isinstance(parent.value, dict)
        key, line = member.text(), member.line
        member = self._node(next(self._events), key[:80], depth)
        if not isinstance(member.value, str):
            member.line = line
        if parent.value.setdefault(key, member) is not member:
            member.note("given twice; the first counts, as in Kira")
        return member
