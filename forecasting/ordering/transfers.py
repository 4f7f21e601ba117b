"""Which outlet's surplus should go to which outlet's need, before more is bought."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecasting.arrays import Bools, Floats, Ints, Record
from forecasting.averages import ratio
from forecasting.ordering import packs


@dataclass(frozen=True, eq=False)
class Position(Record):
    """One outlet's, by product, or several outlets' as rows. Quantities are whole multiples of `step`."""

    spare: Floats  # what it can give without running short
    need: Floats
    days_left: Floats  # of stock: the outlet with the fewest is served first
    is_counted: Bools  # otherwise its need is a guess, which only a store room serves
    step: Floats  # one piece, or the smallest amount of weighed goods


class Moves(NamedTuple):
    """An entry for each move. The first three are positions."""

    giver: Ints
    taker: Ints
    product: Ints
    quantity: Floats


def allocate(outlets: Position, is_store_room: Bools) -> Moves:
    """Store rooms give first, and share out what is scarce in proportion. Then the other outlets give."""
    spare, need, step = outlets.spare.copy(), outlets.need.copy(), outlets.step.max(axis=0)
    in_store = is_store_room[:, None]
    enough_for = np.minimum(ratio((spare * in_store).sum(axis=0), need.sum(axis=0)), 1.0)
    fair_share = packs.at_most(need * enough_for, step) * step
    moved: list[Moves] = []
    for gives, most in ((in_store, fair_share), (in_store, np.inf), (~in_store, need * outlets.is_counted)):
        for moves in _match(spare * gives, np.minimum(need, most), outlets.days_left):
            spare[moves.giver, moves.product] -= moves.quantity
            need[moves.taker, moves.product] -= moves.quantity
            moved.append(moves)
    return _added_up(moved, spare.shape)


def _match(spare: Floats, need: Floats, days_left: Floats) -> list[Moves]:
    """In each round, every product goes from the outlet with the most to spare to the most urgent one."""
    rounds: list[Moves] = []
    while True:
        spare, need = spare.round(packs.DECIMALS), need.round(packs.DECIMALS)
        product = np.flatnonzero((spare > 0).any(axis=0) & (need > 0).any(axis=0))
        if not len(product):
            return rounds
        giver, taker = (
            spare[:, product].argmax(axis=0),
            np.where(need > 0, days_left, np.inf)[:, product].argmin(axis=0),
        )
        quantity = np.minimum(spare[giver, product], need[taker, product])
        spare[giver, product] -= quantity
        need[taker, product] -= quantity
        rounds.append(Moves(giver, taker, product, quantity))


def _added_up(moved: list[Moves], shape: tuple[int, ...]) -> Moves:
    nothing = np.zeros(0, np.int64)
    *cells, quantity = map(
        np.concatenate, zip(Moves(nothing, nothing, nothing, np.zeros(0)), *moved, strict=True)
    )
    keys, place = np.unique(np.ravel_multi_index(cells, (shape[0], *shape)), return_inverse=True)
    giver, taker, product = np.unravel_index(keys, (shape[0], *shape))
    return Moves(giver, taker, product, np.bincount(place, quantity).astype(float).round(packs.DECIMALS))
