import pytest

from casbridge.patterns import contains, contains_any

FILLERS = ["x^2+", "(x)*", "den(a)*b+"]


@pytest.mark.parametrize("filler", FILLERS)
@pytest.mark.parametrize("word", ["(*", "*^", "num(", "//", "1e-", "@"])
def test_a_word_is_found_anywhere_in_a_long_text(filler, word):
    half = filler * 10_000
    assert not contains(half + half, word)
    assert not contains(word[1:] + " " + half + " " + word[:-1], word)
    for text in (word + half, half + word + half, half + word):
        assert contains(text, word)
        assert contains_any(text, ["absent", word])
        assert not contains_any(text, ["absent"])
