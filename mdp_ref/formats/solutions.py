"""Solutions as people hand them over: a list, the JSON of `solve`, or the rows of `--output`."""

import json
import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from mdp_ref.errors import InputError
from mdp_ref.formats import xlsx
from mdp_ref.formats.cells import COMMENT, sniff_delimiter, split_rows
from mdp_ref.formats.decoding import decode
from mdp_ref.formats.selection import inert
from mdp_ref.formulation import Instance, Number


class Claim(NamedTuple):
    """Some elements, and perhaps what they are said to be worth."""

    names: list[str]
    positions: bool = False
    """Whether they are places from 0 rather than labels."""
    value: Number | None = None


def read_claim(content: bytes, instance: Instance) -> Claim:
    """The elements in a file's content."""
    text = xlsx.sheet_as_text(content, None)[0] if content.startswith(xlsx.MAGIC) else decode(content).text
    if re.match(r'\s*\{\s*"', text):
        return _from_json(text)
    labels = {str(label) for label in instance.labels}
    text = "".join(
        line for line in text.splitlines(True) if not COMMENT.match(line) or line.strip() in labels
    )
    if text.strip() not in labels and (bracketed := re.fullmatch(r"\s*[\[{(](.*)[\]})]\s*", text, re.DOTALL)):
        text = bracketed[1]
    as_written = {inert(label): label for label in labels} | {label: label for label in labels}
    names = _from_rows(text, as_written)
    if not names:
        raise InputError("it lists no elements")
    flags = len(names) == instance.n > max(instance.m, 2) and set(names) == {"0", "1"}
    return (
        Claim([str(i) for i, name in enumerate(names) if name == "1"], True)
        if flags
        else Claim([as_written.get(name, name) for name in names])
    )


def _from_rows(text: str, labels: Collection[str]) -> list[str]:
    """A label per line, a table with a column of labels, or else every cell."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if all(line in labels for line in lines):
        return lines
    delimiter = sniff_delimiter(lines[:60])
    rows = [row.cells for row in split_rows(text, "," if delimiter == " " and "," in text else delimiter)]
    if len(rows) > 1 and not any(cell in labels or re.fullmatch(r"-?\d+", cell) for cell in rows[0]):
        whole_lines = [row.cells for row in split_rows(text, ",")] if delimiter == " " else rows
        for table in (whole_lines, rows):
            for column in zip(*table[1:], strict=False):
                if 2 * sum(cell in labels for cell in column) > len(column):
                    return (
                        list(column)
                        if len(set(map(len, table))) == 1
                        else [c for row in rows[1:] for c in row if c]
                    )
    cells = [cell for row in rows for cell in row if cell]
    return [
        word
        for cell in cells
        for word in (cell.split() if re.fullmatch(r"[\d\s]+", cell) and cell not in labels else [cell])
    ]


def _from_json(text: str) -> Claim:
    try:
        content: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    key, value = "selected" if "selected" in content else "labels", content.get("value")
    if not isinstance(content.get(key), list):
        raise InputError('the JSON object has no list called "selected" or "labels"')
    if value is not None and not (type(value) is int or (type(value) is float and math.isfinite(value))):
        raise InputError('"value" is not a finite number')
    return Claim([str(name) for name in content[key]], key == "selected", value)
