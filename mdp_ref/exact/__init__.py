"""§2.1.1 and §2.6: solving the integer program with a general-purpose solver."""

from mdp_ref.exact.solving import IlpParameters, ilp

__all__ = ["IlpParameters", "ilp"]
