"""The sizes beyond which input is refused, before the memory for it is taken."""

from mdp_ref.errors import InputError

MAX_BYTES = 2**30
"""Of a file or of standard input, after decompression."""

MAX_MATRIX_N = 20_000
"""Elements of a file that lists distances. Their matrix takes 3.2 GB."""

MAX_CELLS = 50_000_000
"""Cells of a table, or of a matrix written out in rows."""


def check_bytes(size: int) -> None:
    """Refuse content larger than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise InputError(f"the content is larger than the limit of {MAX_BYTES / 2**20:g} MiB")


def check_matrix_n(n: int, place: str) -> None:
    """Refuse a matrix that is empty or too large."""
    if not 1 <= n <= MAX_MATRIX_N:
        raise InputError(f"{place}: n is {n}, but a matrix must have from 1 to {MAX_MATRIX_N} elements")


def check_cells(count: int) -> None:
    """Refuse a table with more than `MAX_CELLS` cells."""
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS} cells; save it as .npy")
