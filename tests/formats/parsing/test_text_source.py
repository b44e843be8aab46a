import gzip

import pytest

from casbridge import InputError
from casbridge.formats.parsing.text_source import BLOCK, FileSource


def text_of(tmp_path, data):
    (tmp_path / "in").write_bytes(data)
    return "".join(FileSource(str(tmp_path / "in")).blocks())


@pytest.mark.parametrize(
    "text",
    [
        "(* Müller (* nested *)\n Gröbner *)\n{1/x}",
        "* Müller\nLocal F = 1/x; * Gröbner\n",
        "a := 1/x; # Müller\n",
        "// Müller\n1/x",
        pytest.param("(* " + "long\n" * (BLOCK // 4) + "Müller *) 1/x", id="across blocks"),
        pytest.param("x+" * (BLOCK // 2 - 5) + "1;\n* written by Müller\n", id="a line across"),
    ],
)
def test_latin_1_is_read_in_comments(tmp_path, text):
    assert text_of(tmp_path, text.encode("latin-1")) == text


@pytest.mark.parametrize(
    ("text", "place"), [("(* ü *) 1/µ", "1:11"), ("* ü\nL F = µ;", "2:7"), ("x*\nµ # ü", "2:1")]
)
def test_latin_1_is_refused_elsewhere(tmp_path, text, place):
    with pytest.raises(InputError, match=f"in:{place}: the byte 0xb5 is not UTF-8"):
        text_of(tmp_path, text.encode("latin-1"))


def test_gigabytes_of_space_are_refused_early(tmp_path):
    member = gzip.compress(b" " * 2**22, 1)
    with pytest.raises(InputError, match="CASBRIDGE_MAX_BLANK_BYTES"):
        text_of(tmp_path, gzip.compress(b"x") + member * 20 + b"damage that is never reached")
