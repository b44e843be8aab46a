"""Candidate denominators of one total power on one flat, and their filter."""

from collections.abc import Iterator, Mapping

from casbridge.algebra.ordering import Powers
from casbridge.reconstruction.padic.flats import Flat, positions
from casbridge.watch import tick


def filtered_denominators(
    flat: Flat, power: int, orders: Mapping[int, int], size: int
) -> Iterator[Powers]:
    """The products of the flat's members that are nowhere more singular than the function.

    `orders` has the function's pole order on larger flats, by their members. `size` is the
    number of all factors.
    """
    members = positions(flat.members)
    room = dict(orders)
    rules = [[within for within in room if within >> member & 1] for member in members]
    powers = [0] * size

    def extend(done: int, left: int) -> Iterator[Powers]:
        if not left:
            yield tuple(powers)
            return
        tick()
        most = [min([left, *(room[within] for within in own)]) for own in rules[done:]]
        if not most:
            return
        for share in range(most[0], max(left - sum(most[1:]), 0) - 1, -1):
            powers[members[done]] = share
            for within in rules[done]:
                room[within] -= share
            yield from extend(done + 1, left - share)
            for within in rules[done]:
                room[within] += share
        powers[members[done]] = 0

    return extend(0, power)


def basis_denominators(
    space: Flat, flat: Flat, power: int, orders: Mapping[int, int], size: int
) -> Iterator[Powers]:
    """A basis of the fractions on the flat that keep within each single factor's pole order.

    It is the basis of Dahmen and Micchelli's space of products: a factor that depends on the
    ones taken before it has its full power, and any other is taken with some power or left out.
    """
    poles = [(member, orders[1 << member]) for member in positions(flat.members)]
    powers = [0] * size

    def extend(taken: Flat, done: int, left: int) -> Iterator[Powers]:
        if not flat.rank - taken.rank <= left <= sum(order for _, order in poles[done:]):
            return
        if done == len(poles):
            yield tuple(powers)
            return
        tick()
        member, order = poles[done]
        depends = taken.members >> member & 1
        for share in range(order if depends else 0, order + 1):
            powers[member] = share
            cut = taken.with_factor(member) if share and not depends else taken
            yield from extend(cut, done + 1, left - share)

    return extend(space, 0, power)
