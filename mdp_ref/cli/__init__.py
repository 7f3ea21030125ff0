"""The command line. Results go to standard output; progress and messages to standard error."""

from mdp_ref.cli.program import main

__all__ = ["main"]
