import sympy

from casbridge import ShortForm, Table, shrink

from support import EXAMPLES, same_value


def test_the_text_is_short_and_equal():
    text = (EXAMPLES / "c107.m").read_text()
    short = shrink(text)
    assert len(str(short)) < len(text) / 20 and same_value(short, text)
    named = short.with_definitions("mathematica")
    assert len(named) < len(str(short)) and Table(named) == short


def test_lists_and_sympy_objects_come_back():
    m = sympy.Symbol("m_{t}", positive=True)
    [[short, zero]] = shrink(sympy.Matrix([[sympy.expand((m + 1) ** 5) / (m + 1), 0]]))
    assert (short.to_sympy(), zero) == ((m + 1) ** 4, 0)
    assert isinstance(short / (m + 1), ShortForm)
