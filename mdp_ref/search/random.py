"""Random numbers that are the same on every platform and numpy version, and easy to port.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). Draw k, counted from 1, is a fixed mix
of the bits of seed + k γ modulo 2⁶⁴, so a whole array of draws is one vector expression.
"""

import secrets

import numpy as np
from numpy.typing import NDArray

from mdp_ref.errors import InputError, check_whole
from mdp_ref.formulation import Elements

GAMMA = np.uint64(0x9E3779B97F4A7C15)


def checked_seed(seed: int | None) -> int:
    """`seed`, or a fresh one if it is None."""
    if seed is None:
        return secrets.randbits(32)
    check_whole("seed", seed)
    if seed >= 2**64:
        raise InputError(f"seed must be below 2^64, not {seed}")
    return int(seed)


class Random:
    """One stream of draws. Without a seed, one is drawn and kept in `seed`."""

    def __init__(self, seed: int | None = None) -> None:
        self.seed = checked_seed(seed)
        self.drawn = 0

    def bits(self, count: int) -> NDArray[np.uint64]:
        """The next `count` draws, of 64 bits each."""
        x = np.arange(self.drawn + 1, self.drawn + count + 1, dtype=np.uint64) * GAMMA + np.uint64(self.seed)
        self.drawn += count
        x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed: NDArray[np.uint64] = x ^ (x >> np.uint64(31))
        return mixed

    def uniform(self, count: int) -> NDArray[np.float64]:
        """`count` numbers u in [0, 1): the top 53 bits of a draw each, over 2⁵³."""
        return (self.bits(count) >> np.uint64(11)).astype(np.float64) / 2**53

    def below(self, limits: int | Elements, count: int = 1) -> Elements:
        """⌊u · limit⌋, `count` times for a single limit, or once for each of an array of limits."""
        draws = self.uniform(len(limits) if isinstance(limits, np.ndarray) else count)
        return (draws * limits).astype(np.intp)
