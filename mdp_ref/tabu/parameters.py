"""The parameters of the tabu searches. The defaults are those of §4.2."""

from dataclasses import dataclass

from mdp_ref.construction.parameters import TABUS, StartParameters
from mdp_ref.errors import InputError
from mdp_ref.search.parameters import choice, whole

ALL = TABUS
SHORT = ("tst", "tlt")
LONG = ("tlt",)


@dataclass(frozen=True, kw_only=True)
class TabuParameters(StartParameters):
    """Each variant reads the parameters of the memories that it has."""

    # §3.1.3
    entry_tenure: int = whole(11, 0, ALL, "L_e_tenure: iterations before an element may enter again")
    exit_tenure: int = whole(5, 0, ALL, "L_u_tenure: iterations before an element may leave again")
    scan: str = choice("pruned", ("pruned", "full"), ALL, "how the best move is found; the path is the same")

    # §3.2
    improving_phase: int = whole(3, 1, SHORT, "Delta ip: improving moves in a row that shrink the lists")
    worsening_phase: int = whole(5, 1, SHORT, "Delta wp: other moves in a row that lengthen the lists")
    min_entry_tenure: int = whole(8, 0, SHORT, "Min_ip_l_e of Eq. 3.1")
    max_entry_tenure: int = whole(14, 0, SHORT, "Max_wp_l_e of Eq. 3.1")
    min_exit_tenure: int = whole(3, 0, SHORT, "Min_ip_l_u of Eq. 3.2")
    max_exit_tenure: int = whole(7, 0, SHORT, "Max_wp_l_u of Eq. 3.2")

    # §3.3
    second_solutions: int = whole(15, 0, LONG, "|S|: how many second solutions are kept")
    restart_c1: int = whole(300, 0, LONG, "I_c1: restart after this many iterations without a new best")
    restart_c2: int | None = whole(
        None, 1, LONG, "I_c2: also restart once l_e has been above L_e_tenure this many iterations"
    )

    # Chapter 5. The third proposal is `construction`.
    hash_memory: int = whole(0, 0, ALL, "how many of the last solutions visited are tabu by their hash")
    restart_lookahead: int = whole(0, 0, LONG, "rank the second solutions after this many improving swaps")
    neighbourhood: str = choice(
        "swap", ("swap", "pair-swap"), ALL, "exchange one element, or two, in each move"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.construction == "greedy" and self.filter_size is not None:
            raise InputError(
                "filter_size needs a randomised construction; the greedy start is always the same"
            )
