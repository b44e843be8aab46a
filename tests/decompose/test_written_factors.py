import pytest

from casbridge import InputError, apart

from support import same_value


@pytest.mark.parametrize(
    ("text", "variables", "factors"),
    [
        ("kp^2/((-k2)*(m2-k2-2*kp)*(-2*kp)^3)", "k2,kp", {"-k2", "-k2-2*kp+m2", "-2*kp", "m2"}),
        ("1/((2*m*k+m^2)*(1-k/2))", "k", {"2*k*m+m^2", "-1/2*k+1", "m", "m+4"}),
        ("1/((1-x)*(2*x+2*y)*(-y))", None, {"-x+1", "2*x+2*y", "-y"}),
        ("den(1-x)*(2-2*y)^-2*den(x-y)", "x,y", {"-x+1", "-2*y+2", "x-y"}),
    ],
)
def test_each_factor_keeps_its_sign_and_scale(text, variables, factors):
    result = apart(text, variables, as_written=True)
    assert set(result.factors) == factors
    assert same_value(result, text)
    assert same_value(result.text(), apart(text, variables))


def test_terms_with_opposite_signs_of_a_propagator_are_not_merged():
    result = apart("g*(1/(kp*(k2-m2)) + 1/((-kp)*(k2-m2)))", "k2,kp", as_written=True)
    assert str(result) == "g/((-kp)*(k2-m2)) + g/(kp*(k2-m2))"


def test_both_signs_in_one_term_get_a_notice(caplog):
    assert str(apart("1/((k-w)*(w-k))", "k", as_written=True)) == "-1/(k-w)^2"
    assert "both k-w and -k+w" in caplog.text


@pytest.mark.parametrize("options", [[], ["--abbreviate"], ["--to", "form", "--abbreviate"]])
def test_the_command_line_writes_them(cli, tmp_path, options):
    source, output = tmp_path / "in.m", tmp_path / "out"
    source.write_text("{1/((m2-k2)*(-kp/2)*(k2+kp)), 1/(k2-m2)}")
    assert not cli("apart", source, "--var", "k2,kp", "--as-written", "-o", output, *options).status
    assert all(f"({text})" in output.read_text() for text in ("-k2+m2", "k2-m2", "-1/2*kp"))
    assert cli("check", source, output).status == 0


def test_shared_denominators_are_refused():
    with pytest.raises(InputError, match="as written"):
        apart("1/(1-x)", shared=True, as_written=True)
