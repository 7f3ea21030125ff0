"""Chapter 3, the tabu searches T2L, TST and TLT, and chapter 5's proposals for them."""

from mdp_ref.tabu.parameters import TabuParameters
from mdp_ref.tabu.variants import t2l, tlt, tst

__all__ = ["TabuParameters", "t2l", "tlt", "tst"]
