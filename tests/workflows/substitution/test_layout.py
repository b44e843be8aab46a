"""Values inside text that is only copied."""

import pytest
from printed_values import same


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("m = x*{1/x, y};", ["--set", "x=2"], "m=2*{1/2,y};"),
        ("m = {{1/(1-e)}, {e}}/e^2;", ["--series", "e:-2"], "m={{1/e^2},{0}};"),
        ("Transpose[{{x, 1}}]", ["--set", "x=y"], "Transpose[{{y,1}}]"),
        ("SeriesData[x,0,{y/(1-e)},0,1,1]", ["--series", "e:0"], "SeriesData[x,0,{y},0,1,1]"),
        ("SeriesData[x,0,{1/e},1,2,1]", ["--series", "e:-2"], "SeriesData[x,0,{0},1,2,1]"),
        ("a = x*SeriesData[e,0,{1,2},0,2,1];", ["--series", "e:0"], "a=x;"),
        ("L F = x;\nid f(n?) = n;", ["--set", "x=y"], "LF=y;idf(n?)=n;"),
    ],
)
def test_entries_change_and_the_rest_stays(substitute, text, options, expected):
    run = substitute(text, *options)
    assert "".join(run.out.split()) == expected, run.err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("L F = x;\nMultiply x;", ["--set", "x=y"], "'Multiply x' can only be copied"),
        ("{x, Module[{a = x}, a]}", ["--set", "x=y"], "about the x in it"),
        ("Inverse[{{e, 1}, {1, 1/(1-e)}}]", ["--series", "e:0"], "cannot be expanded one by one"),
    ],
)
def test_what_would_come_out_wrong_is_refused(substitute, text, options, message):
    run = substitute(text, *options)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_name_that_the_input_assigns_gets_a_notice(substitute):
    text = "a = 1/(1-e); b = a/e;"
    assert "give the input as --rules too: a\n" in substitute(text, "--series", "e:0").err
    run = substitute(text, "--series", "e:0", rules=[text])
    assert "--rules" not in run.err
    assert same(run, "1/e+1")
