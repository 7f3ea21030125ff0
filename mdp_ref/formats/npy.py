"""numpy's .npy files. Nothing is ever unpickled."""

import io
import math
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from mdp_ref.errors import InputError
from mdp_ref.formulation import Values

MAGIC = b"\x93NUMPY"


def npy_array(content: bytes) -> Values:
    """The array in a file. Its header is checked against its length before any memory is taken."""
    stream = io.BytesIO(content)
    try:
        first_version = npy_format.read_magic(stream) == (1, 0)
        read_header = npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
        shape, fortran_order, dtype = read_header(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise InputError("the .npy header is damaged") from None
    if dtype.hasobject:
        raise InputError("the array holds pickled Python objects, which are never loaded; save it as numbers")
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype}, not real numbers")
    expected, found = math.prod(shape) * dtype.itemsize, len(content) - stream.tell()
    if expected != found or min(shape, default=0) < 0:
        raise InputError(f"the header promises {expected} bytes for shape {shape}, but {found} follow")
    return np.frombuffer(content, dtype, offset=stream.tell()).reshape(
        shape, order="F" if fortran_order else "C"
    )
