"""What MkDocs needs to make a site of pages that are also read in the repository."""

import html
import re
from pathlib import Path
from typing import Any

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
# Pages outside docs/, by their names on the site.
OUTSIDE = {
    "index.md": "README.md",
    "examples.md": "examples/README.md",
    "contributing.md": "CONTRIBUTING.md",
}


def on_config(config: Any) -> None:
    listed = re.findall(r"^\| \[(.+?)\]\((.+?\.md)\)", (ROOT / "README.md").read_text(), re.M)
    titles = {_on_site(ROOT / path): title for title, path in listed}
    others = sorted({page.name for page in (ROOT / "docs").glob("*.md")} - titles.keys())
    config.nav = [{"Overview": "index.md"}, *({y: x} for x, y in titles.items()), *others]


def on_files(files: Any, config: Any) -> None:
    for name, path in OUTSIDE.items():
        files.append(File.generated(config, name, content=(ROOT / path).read_text()))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    name = page.file.src_uri
    folder = (ROOT / OUTSIDE.get(name, f"docs/{name}")).parent

    def link(match: re.Match[str]) -> str:
        target = (folder / match[2]).resolve()
        on_site = _on_site(target)
        if on_site is None and target.exists():  # Only the repository has it.
            return match[1]
        return f"[{match[1]}]({on_site or match[2]}{match[3]})"

    markdown = re.sub(r"\[([^]\[]+)\]\(([\w./-]+[./][\w./-]*)(#[\w-]*|)\)", link, markdown)
    if name == "reference.md":
        import casbridge

        for public in sorted(
            casbridge.__all__, key=lambda x: (x.endswith("Error"), x[0].isupper())
        ):
            markdown += f"\n::: {getattr(casbridge, public).__module__}.{public}\n"
    return markdown


def on_page_content(content: str, **_: Any) -> str:
    """Formulas become MathML, which browsers show without a script or a network."""

    def formula(match: re.Match[str]) -> str:
        display = "block" if match[1] == "div" else "inline"
        return convert(html.unescape(match[2]), display=display)

    pattern = r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>'
    return re.sub(pattern, formula, content, flags=re.S)


def _on_site(path: Path) -> str | None:
    if path.parent == ROOT / "docs":
        return path.name
    return next((name for name, own in OUTSIDE.items() if ROOT / own == path), None)


class FenceExamples(griffe.Extension):
    """Markdown would take the `>>>` of an example in a docstring for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            example = re.compile(r"^>>> .*(?:\n.+)*", re.M)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
