"""Say whether a solution is feasible, what it is really worth, and whether a swap improves it."""

import math
import os
import re
from argparse import ArgumentParser, Namespace

from mdp_ref.benchmarks.best_known import best_known
from mdp_ref.cli.output import (
    DISAGREED,
    SUCCESS,
    against_best_known,
    json_label,
    number,
    print_fields,
    print_json,
)
from mdp_ref.cli.search_flags import value
from mdp_ref.cli.source_flags import add_source_flags, describe_source, read_source
from mdp_ref.conformance.verification import Verification, verify
from mdp_ref.errors import InputError
from mdp_ref.formats.content import naming, read_bytes
from mdp_ref.formats.reading import Reading
from mdp_ref.formats.solutions import Claim, read_claim
from mdp_ref.formulation import Instance, Number


def configure(parser: ArgumentParser) -> None:
    add_source_flags(parser)
    add = parser.add_argument
    add(
        "solution",
        metavar="SOLUTION",
        help="comma-separated labels, or a file of them, of solve's JSON or of --output",
    )
    add("--value", type=value, metavar="Z", help="the value claimed for it")
    add(
        "--positions", action="store_true", help="the elements are 0-based positions, not the source's labels"
    )
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> int:
    if arguments.source == arguments.solution == "-":
        raise InputError("only one of SOURCE and SOLUTION can be standard input")
    if isinstance(arguments.value, float) and not math.isfinite(arguments.value):
        raise InputError(f"--value must be finite, not {arguments.value}")
    reading = read_source(arguments)
    claim = _read(arguments.solution, reading)
    instance = reading.instance
    if instance.stated_m is None:
        instance = instance.with_m(min(max(len(claim.names), 1), instance.n))
    claimed = claim.value if arguments.value is None else arguments.value
    found = verify(instance, claim.names, claimed, claim.positions or arguments.positions)
    if arguments.json:
        print_json({**_json(found, instance, claimed), "read_as": reading.description})
    else:
        print_fields(
            {**describe_source(reading._replace(instance=instance)), **_fields(found, instance, claimed)}
        )
    return SUCCESS if found.passes else DISAGREED


def _read(solution: str, reading: Reading) -> Claim:
    """A file if there is one or if the text can only be a path, and otherwise the list itself."""
    path_like = re.fullmatch(r"[^,]*(/[^,]*|\.[a-zA-Z]{2,5})", solution) and solution not in map(
        str, reading.instance.labels
    )
    if solution == "-" or os.path.lexists(solution) or path_like:
        with naming(solution):
            return read_claim(read_bytes(solution), reading)
    with naming("SOLUTION"):
        return read_claim(solution.encode(errors="replace"), reading)


def _fields(found: Verification, instance: Instance, claimed: Number | None) -> dict[str, object]:
    fields: dict[str, object] = {"feasible": "no: " + "; ".join(found.problems) if found.problems else "yes"}
    if found.value is not None:
        fields["value"] = number(found.value)
        if claimed is not None:
            fields["claimed"] = f"{number(claimed)}, which {'agrees' if found.value_agrees else 'is WRONG'}"
        fields["improving swap"] = "none: it is a local optimum"
        if swap := found.improving_swap:
            leaving, entering = instance.labels[swap.leaving[0]], instance.labels[swap.entering[0]]
            fields["improving swap"] = f"{leaving} out and {entering} in gains {number(swap.gain)}"
        if best := best_known(instance):
            fields["best known"] = against_best_known(found.value, best)
    return {**fields, "hint": "; ".join(found.hints) or None}


def _json(found: Verification, instance: Instance, claimed: Number | None) -> dict[str, object]:
    best, swap = best_known(instance), found.improving_swap
    return {
        "feasible": not found.problems,
        "problems": found.problems,
        "selected": found.selected,
        "labels": [json_label(instance.labels[i]) for i in found.selected],
        "value": found.value,
        "claimed": claimed,
        "value_agrees": found.value_agrees,
        "improving_swap": swap
        and {"leaving": swap.leaving[0], "entering": swap.entering[0], "gain": swap.gain},
        "best_known": best and best.value,
        "best_known_gap": best.gap(found.value) if best and found.value is not None else None,
        "hints": found.hints,
    }
