"""`python -m mdp_ref`."""

import sys

from mdp_ref.cli import main

sys.exit(main())
