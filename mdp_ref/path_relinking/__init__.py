"""§2.5.3: GRASP with path relinking."""

from mdp_ref.path_relinking.search import PathRelinkingParameters, grasp_pr

__all__ = ["PathRelinkingParameters", "grasp_pr"]
