"""Whether a few strays, put in the empty states of a fixed point, multiply or die out.

While they are rare they meet only residents. A stray then moves, or makes a resident stray, at
fixed rates: a branching process, which `fate` decides. If it is critical, the strays' meetings with
each other settle the matter, and `held_down` looks for a weighted count of them that never rises.
"""

import numpy as np
import scipy

from patlib._core.tables import ROUNDING, Tables
from patlib._input.types import Floats, Mask

DIE, CRITICAL, MULTIPLY = -1, 0, 1

_MOST_STATES = 64  # The weighted count takes a table of the cube of this size.


def branching(tables: Tables, p: Floats, strays: Mask) -> tuple[Floats, Floats]:
    """``[k, m]``: the rate at which a stray in m makes strays in k; and the rate at which it moves.

    Leading axes of ``p`` are a batch.
    """
    (up, down), k = tables.net, np.arange(len(tables))
    rises, falls = p @ up.T, p @ down.T
    rates = np.roll(p[..., None] * up, 1, axis=-2) + np.roll(p[..., None] * down, -1, axis=-2)
    rates[..., k[1:], k[:-1]] += rises[..., :-1]
    rates[..., k[:-1], k[1:]] += falls[..., 1:]
    rates[..., k, k] -= rises + falls
    return rates[..., strays, :][..., strays], (rises + falls)[..., strays]


def fate(tables: Tables, p: Floats, strays: Mask) -> Floats:
    """`DIE`, `MULTIPLY`, or `CRITICAL` if it is within rounding of both, for each row of ``p``.

    A stray that neither hears the residents nor is heard just waits. If no other stray can turn
    into one while they are rare, their number cannot rise, and they count as dying.
    """
    rates, moves = branching(tables, p, strays)
    live = rates.any(axis=(0, 1)) | rates.any(axis=(0, 2)) | moves.any(axis=0)
    rates, moves = rates[:, live][:, :, live], moves[:, live]
    scale = (abs(rates).sum(axis=1) + moves + 1e-300)[:, None]
    error = np.eye(live.sum()) * (ROUNDING * moves[:, None] / scale + 1e-150)
    least, most = _multiply(np.array([rates / scale - error, rates / scale + error]))
    return np.where(least, MULTIPLY, np.where(most, CRITICAL, DIE))


def _multiply(rates: Floats) -> Mask:
    """Whether elimination meets a pivot that is not negative, for a batch of matrices.

    Between camps that hardly hear each other the growth is far too slow to show among the
    eigenvalues, and the pivots keep its sign.
    """
    grows = np.zeros(rates.shape[:-2], dtype=bool)
    with np.errstate(over="ignore"):
        while rates.shape[-1]:
            grows |= rates[..., 0, 0] >= 0
            feeds = rates[..., 1:, :1] * rates[..., :1, 1:] / (abs(rates[..., :1, :1]) + 1e-300)
            rates = np.minimum(rates[..., 1:, 1:] + feeds, 1e150)
    return grows


def held_down(tables: Tables, p: Floats, strays: Mask, camps: Floats) -> bool:
    """Whether the strays provably stay few, and the ``camps``, rows of 0 and 1, keep their sizes.

    Give each stray state a positive weight. A meeting of two states changes the total weight at a
    rate that is linear in the weights, so a linear programme can ask that none raises it. A state
    whose meetings with the residents lower it is *spent*: its rarer meetings do not matter. The
    camps cannot drift far if every meeting that shifts agents between them lowers the weight too.
    """
    if len(p) > _MOST_STATES:
        return False
    (up, down), eye, owner = tables.net, np.eye(len(p)), tables.groups.owner
    weights = np.hstack([eye[:, strays], camps.T])
    steps = [np.roll(weights, way, axis=0)[:, None] - weights[:, None] for way in (-1, 1)]
    effect = up[..., None] * steps[0] + down[..., None] * steps[1]
    effect += effect.swapaxes(0, 1)
    # A disturbance takes agents from the fullest state of their group.
    moved = eye - eye[(tables.members * p).argmax(axis=1)[owner]]

    def meetings(these: Floats, those: Floats) -> Floats:
        rows, size = (
            np.einsum("ai,bik->abk", form(these), np.tensordot(form(those), form(effect), 1))
            for form in (np.positive, np.abs)
        )
        rows[abs(rows) <= 10 * ROUNDING * size] = 0
        return rows / (abs(rows).max(axis=2, keepdims=True, initial=0) + 1e-300)

    count, own = strays.sum(), moved[strays]
    first, rates = meetings(p[None], own)[0], branching(tables, p, strays)[0]
    for pooled in False, True:
        unspent = np.zeros(count, dtype=bool)
        while True:
            kinds = _families(rates, unspent) if pooled else np.eye(count)[unspent]
            second = meetings(kinds @ own, kinds @ own)
            along = meetings(moved[p > 0], own[unspent]).reshape(-1, weights.shape[1])
            rows = np.vstack([first, second.reshape(-1, weights.shape[1]), along, -along])
            lowers = _lowering(rows[:, :count])
            if lowers is None or lowers[:count][~unspent].all():
                break
            unspent |= ~lowers[:count]
        if lowers is None:
            continue
        # Pooling neglects a family's departures from its steady mix, so those must be outweighed.
        large = np.count_nonzero(kinds, axis=1) > 1
        touched = second[..., :count][..., kinds[large].any(axis=0)].any(axis=2)
        touched |= (large | large[:, None]) & second.any(axis=2)
        level = rows[~lowers]
        ranks = [
            np.linalg.matrix_rank(part, 1e-9) if len(part) else 0
            for part in (level, level[:, :count])
        ]
        if lowers[count : count + touched.size][touched.ravel()].all() and ranks[0] == ranks[1]:
            return True
    return False


def _families(rates: Floats, among: Mask) -> Floats:
    """A row for each set of strays that make each other: the mix in which they settle."""
    makes = rates * np.outer(among, among) != 0
    count, family = scipy.sparse.csgraph.connected_components(makes, connection="strong")
    mixes = np.zeros((count, len(rates)))
    for mix, inside in zip(mixes, family == np.arange(count)[:, None], strict=True):
        values, vectors = np.linalg.eig(rates[inside][:, inside])
        mix[inside] = abs(vectors[:, values.real.argmax()])
    return mixes[mixes @ among > 0]


def _lowering(rows: Floats) -> Mask | None:
    """Find positive weights that no row raises, and that most rows lower. Which those are."""
    used = rows[rows.any(axis=1)]
    used = np.unique(used / abs(used).max(axis=1, keepdims=True), axis=0)
    count, size = used.shape
    if not count:
        return np.zeros(len(rows), dtype=bool)
    found = scipy.optimize.linprog(
        np.repeat([0, -1], [size, count]),
        scipy.sparse.hstack([used, scipy.sparse.eye_array(count)]),
        np.zeros(count),
        bounds=[(1, 1e7)] * size + [(0, 1)] * count,
    )
    if found.x is None:
        return None
    change, error = rows @ found.x[:size], 100 * ROUNDING * abs(rows) @ found.x[:size]
    return None if (change > error).any() else change < -error
