"""What the output language charges for names, and how much work each effort allows."""

from typing import NamedTuple

from casbridge.errors import InputError


class Prices(NamedTuple):
    """The typical characters for a use of a name, and those that a definition adds to its text.

    `name` is None if the output has no definitions.
    """

    name: float | None = None
    definition: int = 0

    def of(self, characters: float) -> float:
        """The price of a text that occurs throughout the file."""
        return characters if self.name is None else min(characters, self.name)


class Names(NamedTuple):
    """The names that the output can use, and their costs in characters.

    `counts` has the number of free names with one character, with two, and so on.
    """

    counts: tuple[int, ...]
    per_use: int = 0
    per_definition: int = 2
    copies_in_definition: int = 1
    per_block: int = 0

    def width(self, rank: int) -> int:
        """The length of a name, if `rank` others are used more often."""
        for length, count in enumerate(self.counts, 1):
            rank -= count
            if rank < 0:
                return length
        return len(self.counts) + 1


class Notation(NamedTuple):
    """FORM multiplies out a product in a denominator, so there each factor stays on its own:
    in `den(...)` if `uses_den`."""

    names: Names | None = None
    is_form: bool = False
    uses_den: bool = False

    @property
    def prices(self) -> Prices:
        names = self.names
        return Prices(1.5 + names.per_use, names.per_definition) if names else Prices()


class Effort(NamedTuple):
    """Work is in the units of `Budget`. Entries share their pieces within a window of input.

    Where only nesting the pieces would take more than `overdraft` times the work, they are
    factored and no more. `polishing_work` bounds the further tries on a piece, for each character
    of its short form.
    """

    work_per_character: float
    least_work: float
    window_characters: int
    most_independent_pieces: int
    overdraft: float
    polishing_work: int


_EFFORTS = {
    1: Effort(0.3, 30_000, 2_000_000, 0, 1, 10),
    2: Effort(4, 40_000, 4_000_000, 600, 10, 60),
    3: Effort(60, 5_000_000, 8_000_000, 2000, 10, 1000),
}


def effort_level(level: int) -> Effort:
    if level not in _EFFORTS:
        raise InputError(f"the effort must be 1, 2 or 3, and not {level!r}")
    return _EFFORTS[level]
