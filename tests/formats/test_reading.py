import gzip
import os
import pickle
import subprocess
import tracemalloc

import pytest
from table_samples import FIRE, JSON, KIRA_FORM, KIRA_MATHEMATICA, REDUZE, SAMPLES, saved

from casbridge.errors import InputError
from casbridge.formats.documents.document import Format
from casbridge.formats.documents.values import path_name, values
from casbridge.formats.parsing import scanner, text_source
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.reading import open_document, text_document

from support import COMMAND, real_input, same_value


def content(document):
    return [(entry.name, entry.text) for entry in document.entries()]


def joined(document):
    return "".join(piece if isinstance(piece, str) else piece.text for piece in document.pieces)


@pytest.mark.parametrize(
    ("name", "format", "names"),
    [
        ("kira.m", "lists", ["box[1,2,-1]: box[1,1,0]", "box[1,2,-1]: box[0,1,0]", "box[0,0,1]"]),
        ("kira.inc", "form", ["box(1,2,-1): box(1,1,0)", "box(1,2,-1): box(0,1,0)", "box(0,0,1)"]),
        ("fire.tables", "fire", ["G[5,{1,2,-1}]: G[5,{1,1,0}]", ..., ...]),
        ("reduze.red", "reduze", ['INT["box",2,3,3,1,{1,2,-1}]: INT["box",2,3,2,0,{1,1,0}]', ...]),
        ("package.m", "lists", ["", "", "", "", "f[1,2]", "g[3]"]),
        ("program.frm", "form", ["F", "[G+1]"]),
        ("printed.log", "form", ["F: f(1)", "F: f(2)", "G"]),
        ("table.json", "json", ["", "f[1]: f[0]"]),
    ],
)
def test_the_format_is_found_from_the_content(name, format, names):
    document = text_document(SAMPLES[name])
    assert document.format is Format(format)
    for entry, wanted in zip(document.entries(), names, strict=True):
        assert wanted in (entry.name, ...)
        assert pickle.loads(pickle.dumps(entry)) == entry
        entry.parse()


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"table.json", "program.frm"}))
def test_the_pieces_are_the_file_and_places_point_at_the_entries(name):
    document = text_document(SAMPLES[name])
    assert joined(document) == SAMPLES[name]
    for entry in document.entries():
        line = SAMPLES[name].splitlines()[entry.place.line - 1]
        assert line[entry.place.column - 1 :].startswith(entry.text.splitlines()[0])


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("block", [4, 7, 64])
def test_the_ends_of_blocks_do_not_matter(tmp_path, monkeypatch, name, block):
    path = saved(tmp_path, name)
    whole = open_document(str(path))
    monkeypatch.setattr(text_source, "BLOCK", block)
    monkeypatch.setattr(scanner, "_LOOKAHEAD", 48)
    in_blocks = open_document(str(path))
    assert list(in_blocks.entries()) == list(whole.entries())
    assert (joined(in_blocks), in_blocks.syntax) == (joined(whole), whole.syntax)


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "unicode minus": lambda text: text.replace("-", "\u2212").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_as_people_save_it_reads_as_a_clean_one(tmp_path, name):
    for way, encode in SAVED_AS.items():
        (tmp_path / "in").write_bytes(encode(SAMPLES[name]))
        found = content(open_document(str(tmp_path / "in")))
        assert found == content(text_document(SAMPLES[name])), way


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"{x,\n y\xa0}", "in:2:3: the byte 0xa0 is not UTF-8"),
        (b"{x,\0}", "in:1:4: this is not a text file"),
        (gzip.compress(b"{x, y}" * 99, mtime=0)[:-9], "the gzip file is damaged"),
        (b"\xfd7zXZ\0", "packed with xz"),
        ("(* only *)", "the input is empty"),
        ('"x"', "holds no expression"),
        ("{x,\n {y}", "in:1:1: this '{' is never closed"),
        ("{x, (y}", "in:1:7: expected an operator or a closing bracket"),
        ("{x,,y}", "in:1:4: expected an expression but found ','"),
        ("{x,}", "in:1:4: expected an expression"),
        ("{x]", "expected '}'"),
        ("a ) b = x", "in:1:3: expected an operator"),
        ('{"values": [], "version": 1}', "must come before values"),
        ("x, y", "in:1:2: found ',' outside a list"),
        ("2*{x)", "in:1:5: expected '}' but found ')'"),
        ("a = ", "expected an expression but found the end"),
        ("{x (* y}", "in:1:4: this comment is never closed"),
        ('{f["x]}', "in:1:4: this string is never closed"),
        (KIRA_MATHEMATICA[:-3], "never closed"),
        (KIRA_FORM[:-3], "in:7:2: this statement has no ';'"),
        (FIRE[:-2], "expected '}' but found the end"),
        (FIRE.replace("{7002,{5", "{7009,{5"), "the integral 7002 is missing"),
        (REDUZE.replace("box 1 2  1 0", "box 1 2  x"), "in:5:5: expected an integral"),
        (JSON.replace('"version": 1', '"version": 3'), "version 3; it needs a newer casbridge"),
        ('{"a": "1/x"}', "a table that casbridge wrote has no key 'a'"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause_and_the_place(tmp_path, data, message):
    (tmp_path / "in").write_bytes(data.encode() if isinstance(data, str) else data)
    with pytest.raises(InputError) as refusal:
        [entry.parse() for entry in open_document(str(tmp_path / "in")).entries()]
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x\ny (* c *)\n(* d *) z +\n w", ["entry[1]", "entry[2]", "entry[3]"]),
        ("{{a, b}, {}, {c}}", ["entry[1,1]", "entry[1,2]", "entry[3,1]"]),
        ("id a*b(1) = x;", ["a*b(1)"]),
        ("s = SeriesData[x, 0, {a}]", ["s[1]", "s[2]", "s[3,1]"]),
        ("[[a], [b]]", ["entry[1,1]", "entry[2,1]"]),
        ("m = {a, {b}}\nn := c;", ["m[1]", "m[2,1]", "n"]),
        ('<|"a b" -> x, k -> {y}|>', ['"a b"', "k[1]"]),
        ("r = Dispatch[{f[1] -> x}]", ["r[1]: f[1]"]),
        ("{f[1] == x, f[\\\n2] -> y}", ["f[1]", "f[2]"]),
        ("# made by hand\n// twice\nx", ["entry[1]"]),
        ('<<FIRE6`\nNeeds["A`"];\nx', ["entry[1]"]),
        ("q1 = 1/x;\nb = y;", ["q1", "b"]),
        ("q1 = 1/x;\nb = q1;", ["b"]),
        ("{{{1,{{2,x}}}},{{1,{1,{3}}}}}", ["entry[1,1,1]", *[...] * 5]),
        ("{{{100000000001,{{100000000001,1/x}}}},{{100000000001,{1,{3}}}}}", ["G[1,{3}]"]),
        ("amp\n  box 1 2  1 0  0 1\n   1/s\n;\n", ["amp"]),
        ("   F =\n      x + f(y + 1);\n\n   K(x) = 0;\n", ["F", "K(x)"]),
    ],
)
def test_structure(text, names):
    found = [path_name(value.path) for value in values(text_document(text))]
    assert all(wanted in (name, ...) for name, wanted in zip(found, names, strict=True))


@pytest.mark.parametrize(
    "right", ["f[1]*(x)*(y)", "f[1]*(x)^2", "f[1]*(x) - f[2]*(y)", "f[1]*(x) + y", "y(1)*(x)"]
)
def test_other_right_sides_stay_whole(right):
    assert content(text_document(f"{{f[0] -> {right}}}")) == [("f[0]", right)]


def test_the_first_den_may_come_late(tmp_path):
    text = f"id f(1) = + {'x+' * 500}0;\n" * 600 + "id f(2) = den(x);\n"
    assert open_document(str(saved(tmp_path, "in", text))).syntax is Syntax.FORM


@pytest.mark.parametrize(
    ("start", "item", "end"),
    [("{", "{0}, ", "0}"), ("", "id f(1) = + f(0)*({0});\n", ""), ("{", "f[1] -> {0}, ", "0}")],
)
def test_memory_follows_the_largest_entry(tmp_path, start, item, end):
    text = start + item.format("+".join(["12345*x^2*y"] * 4000)) * 200 + end
    path = saved(tmp_path, "in", text)
    tracemalloc.start()
    document = open_document(str(path))
    counts = [sum(len(entry.text) > 1 for entry in document.entries()) for _ in range(2)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (counts, document.size) == ([200, 200], len(text))
    assert peak < len(text) / 3


def test_a_file_that_changes_between_passes_is_noticed(tmp_path):
    path = saved(tmp_path, "in", "{" + "x, " * 400_000 + "x}")
    document = open_document(str(path))
    os.truncate(path, 99)
    with pytest.raises(InputError, match="changed while it was being read"):
        list(document.entries())


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_a_compressed_pipe(name):
    data = gzip.compress(b"1/(x*(x+1))")
    run = subprocess.run([*COMMAND, "apart", name], input=data, capture_output=True, timeout=60)
    assert same_value(run.stdout.decode(), "1/x-1/(x+1)")


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("F3_121111100.red", 32),
        ("PF_structures", 121),
        ("Reduction-GlGl2H.m", 1454),
        ("STT1DEQ.m", 2883),
        ("aajamp", 1),
        ("coeff_prop_4l", 1),
        ("pap_1.m", 74 * 74),
        ("prop3L1topo010000100.tables", 38),
    ],
)
def test_real_tables(name, count):
    path = real_input(f"tables/{name}")
    document = open_document(str(path))
    assert (len(content(document)), joined(document)) == (count, path.read_text())
