"""§2.4.1: K Larger Distances, and its adaptive version."""

from collections.abc import Sequence
from fractions import Fraction

from mdp_ref.construction.batch import Batch
from mdp_ref.construction.schedule import decimal, rounded
from mdp_ref.construction.sorted_rows import LargestSums
from mdp_ref.formulation import Instance


def k_values(instance: Instance, offsets: Sequence[float]) -> list[int]:
    """Table 2.2: K = m + μ + offset · μ, where μ = (n - m) / 2."""
    mu = Fraction(instance.n - instance.m, 2)
    return [rounded(instance.m + mu + decimal(offset) * mu) for offset in offsets]


def kld(batch: Batch, k: int) -> None:
    """Table 2.4, lines 4 to 11: m random elements from the K whose distances sum highest."""
    rcl = batch.top(batch.tables.row_sums, k)
    while not batch.is_complete:
        batch.add_from(rcl & batch.candidates)


def adaptive_kld(batch: Batch, k: int) -> None:
    """The adaptive version: at each step the RCL is the K candidates of largest g(i) = D_in[i] + s_i.

    s_i is the sum of the K - 1 - c largest distances from i to the other candidates.
    """
    s = LargestSums(batch.tables.farthest, batch.size, k - 1)
    while not batch.is_complete:
        batch.add_from(batch.top(batch.d_in + s.sums, k))
        s.remove(batch.picks[-1], batch.candidates)
