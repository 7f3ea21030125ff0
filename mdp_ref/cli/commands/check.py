"""Check another implementation: replay its trace, or run it over the test vectors."""

import math
from argparse import ArgumentParser, Namespace
from typing import Any

from mdp_ref.api.algorithms import ALGORITHMS, OPTIONS, applies, parameters_for
from mdp_ref.cli.divergence_report import divergence_fields, divergence_json
from mdp_ref.cli.output import DISAGREED, SUCCESS, print_fields, print_json
from mdp_ref.cli.search_flags import LIMITS, add_parameter_flags, add_stop_flags, given
from mdp_ref.cli.source_flags import add_source_flags, describe_source, read_source
from mdp_ref.cli.suite import run_suite
from mdp_ref.conformance.checking import CHECKABLE, check_trace
from mdp_ref.conformance.records import Trace
from mdp_ref.conformance.trace_reader import parse_trace
from mdp_ref.errors import InputError, check_choice
from mdp_ref.formats.content import naming, read_bytes
from mdp_ref.formats.decoding import decode
from mdp_ref.search import StopRule


def configure(parser: ArgumentParser) -> None:
    add_source_flags(parser, nargs="?")
    add = parser.add_argument
    add("trace", metavar="TRACE", nargs="?", help="a JSON Lines trace, or - for standard input")
    add(
        "-a",
        "--algorithm",
        metavar="NAME",
        help=f"{', '.join(CHECKABLE)}; by default the trace's header says",
    )
    add("--any-ties", action="store_true", help="accept any start and any equally good admissible move")
    add("--json", action="store_true", help="print JSON")
    suite = parser.add_argument_group("the vectors, instead of SOURCE and TRACE")
    action = suite.add_mutually_exclusive_group().add_argument
    action("--run", metavar="COMMAND", help="run this program, without a shell, once for each vector")
    action("--list", action="store_true", help="list the vectors")
    action("--export", metavar="FOLDER", help="write the vectors as files")
    suite.add_argument(
        "--only", metavar="PATTERN", help="just the vectors whose id fits, such as 't2l-matrizn100*'"
    )
    suite.add_argument(
        "--timeout", type=float, default=30, metavar="S", help="seconds for each vector (default 30)"
    )
    add_stop_flags(parser)
    add_parameter_flags(parser, CHECKABLE)


def run(arguments: Namespace) -> int:
    if arguments.run is not None or arguments.list or arguments.export:
        if arguments.source or given(arguments, (*OPTIONS, *LIMITS)):
            raise InputError("the vectors bring their own instances, limits and parameters")
        return run_suite(arguments)
    if arguments.trace is None or arguments.source == arguments.trace == "-":
        raise InputError("give SOURCE and TRACE, at most one of them as -, or give --run, --list or --export")

    reading = read_source(arguments)
    with naming(arguments.trace):
        trace = parse_trace(decode(read_bytes(arguments.trace)).text)
    if reading.instance.stated_m is None and "m" in trace.header:
        reading = reading._replace(instance=reading.instance.with_m(trace.header["m"]))
    algorithm = _algorithm(arguments.algorithm or trace.header.get("algorithm"))
    with naming(f"{arguments.trace}, header"):
        options, limits = _declared(trace, algorithm)
    options, limits = options | given(arguments, OPTIONS), limits | given(arguments, LIMITS)
    parameters, stop = parameters_for(algorithm, options), StopRule(**limits)
    divergence, notes = check_trace(reading.instance, trace, algorithm, parameters, stop, arguments.any_ties)

    mode = (
        "permitted steps" if algorithm.startswith("grasp") else "any ties" if arguments.any_ties else "strict"
    )
    if arguments.json:
        verdict = {"agrees": divergence is None, "algorithm": algorithm, "mode": mode, "notes": notes}
        print_json({**verdict, "divergence": divergence_json(divergence), "read_as": reading.description})
    else:
        settings = "".join(f", {name} {setting}" for name, setting in (options | limits).items())
        head = {"checked as": f"{algorithm}, {mode}{settings}", "note": "; ".join(notes) or None}
        body = (
            divergence_fields(divergence)
            if divergence
            else {"agrees": f"yes, in every record ({len(trace.records)})"}
        )
        print_fields({**describe_source(reading), **head, **body})
    return DISAGREED if divergence else SUCCESS


def _algorithm(name: str | None) -> str:
    if name is None:
        raise InputError("the trace has no header that names its algorithm: give -a")
    if name in ALGORITHMS and name not in CHECKABLE:
        raise InputError(f"{name} has no steps to check; check its solution with verify")
    check_choice("algorithm", name, CHECKABLE)
    return name


def _declared(trace: Trace, algorithm: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters and limits in the header. The flags override them."""
    options = {
        name: value for name, value in trace.header.get("parameters", {}).items() if applies(name, algorithm)
    }
    limits = {
        name: math.inf if limit == "inf" else limit for name, limit in trace.header.get("stop", {}).items()
    }
    for name in limits:
        check_choice("limit", name, LIMITS)
    parameters_for(algorithm, options)
    StopRule(**limits)
    return options, limits
