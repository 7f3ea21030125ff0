"""Choose the m most diverse elements."""

from argparse import ArgumentParser, Namespace

from mdp_ref.api.algorithms import ALGORITHMS, OPTIONS, parameters_for
from mdp_ref.api.solving import solve
from mdp_ref.benchmarks.best_known import best_known
from mdp_ref.cli.output import INTERRUPTED, SUCCESS, print_fields, print_json
from mdp_ref.cli.progress import Progress
from mdp_ref.cli.result_report import result_fields, result_json
from mdp_ref.cli.search_flags import LIMITS, add_parameter_flags, add_stop_flags, given
from mdp_ref.cli.source_flags import add_source_flags, describe_source, read_source
from mdp_ref.formats.atomic import check_writable
from mdp_ref.formats.selection import write_selection
from mdp_ref.search import Interrupted


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-a", "--algorithm", default="tlt", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default tlt)")
    add(
        "--seed", type=int, metavar="N", help="repeats a randomised run; without it one is drawn and reported"
    )
    add("--include", metavar="IDS", help="labels that must be chosen, comma-separated")
    add("--exclude", metavar="IDS", help="labels that must not be chosen")
    add("--bound", action="store_true", help="also compute an upper bound, and so a certified gap")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="FILE", help="write the chosen rows as .csv, .tsv or .xlsx")
    add_stop_flags(parser)
    add_source_flags(parser)
    add_parameter_flags(parser)


def run(arguments: Namespace) -> int:
    parameters_for(arguments.algorithm, given(arguments, OPTIONS))
    if arguments.output:
        check_writable(arguments.output, arguments.source)
    reading = read_source(arguments)
    options = given(arguments, (*OPTIONS, *LIMITS, "algorithm", "seed", "include", "exclude", "bound"))
    status = SUCCESS
    with Progress() as progress:
        try:
            result = solve(reading.instance, observer=progress if progress.enabled else None, **options)
        except Interrupted as interruption:
            result, status = interruption.result, INTERRUPTED
    best = None if arguments.include or arguments.exclude else best_known(reading.instance)
    if arguments.json:
        print_json(
            {**result_json(result, best), "instance": reading.instance.name, "read_as": reading.description}
        )
    else:
        print_fields({**describe_source(reading), **result_fields(result, best)})
    if arguments.output:
        write_selection(arguments.output, reading, result.selected)
    return status
