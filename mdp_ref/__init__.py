"""The Maximum Diversity Problem, after Melzani's thesis (Milan, 2005).

The names in `__all__` are the stable interface. The other modules are there to be read beside the
thesis, and may change between releases.
"""

from mdp_ref.api.loading import load
from mdp_ref.api.solving import solve
from mdp_ref.beyond.lockstep import FastParameters, fast
from mdp_ref.construction.greedy import greedy
from mdp_ref.errors import InputError
from mdp_ref.exact import IlpParameters, ilp
from mdp_ref.formulation import Instance, objective
from mdp_ref.path_relinking import PathRelinkingParameters, grasp_pr
from mdp_ref.pure_grasp import GraspParameters, grasp
from mdp_ref.search import Interrupted, Result, StopRule, events
from mdp_ref.tabu import TabuParameters, t2l, tlt, tst
from mdp_ref.version import __version__

__all__ = [
    "FastParameters",
    "GraspParameters",
    "IlpParameters",
    "InputError",
    "Instance",
    "Interrupted",
    "PathRelinkingParameters",
    "Result",
    "StopRule",
    "TabuParameters",
    "__version__",
    "events",
    "fast",
    "grasp",
    "grasp_pr",
    "greedy",
    "ilp",
    "load",
    "objective",
    "solve",
    "t2l",
    "tlt",
    "tst",
]
