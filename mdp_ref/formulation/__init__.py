"""§2.1 and Appendix A: the problem, its objective and its solutions."""

from mdp_ref.formulation.arrays import Elements, Label, Mask, Number, Values, first_maximum
from mdp_ref.formulation.instance import Instance
from mdp_ref.formulation.objective import objective
from mdp_ref.formulation.solution import Move, Solution

__all__ = [
    "Elements",
    "Instance",
    "Label",
    "Mask",
    "Move",
    "Number",
    "Solution",
    "Values",
    "first_maximum",
    "objective",
]
