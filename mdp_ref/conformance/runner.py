"""Running another program on a vector, and judging what it prints."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Literal, NamedTuple

from mdp_ref.conformance.checking import check_trace
from mdp_ref.conformance.divergence import Divergence
from mdp_ref.conformance.trace_reader import parse_trace
from mdp_ref.conformance.vectors import Vector
from mdp_ref.errors import InputError
from mdp_ref.formats.decoding import decode
from mdp_ref.formats.reading import quoted

SKIP_STATUS = 77
MAX_OUTPUT = 2**24
"""Bytes that a program may write to each stream. The longest correct trace is about 0.4 MB."""


class Outcome(NamedTuple):
    """How one vector went. "fail" is a wrong answer, and "error" is no answer."""

    status: Literal["pass", "fail", "skip", "error"]
    message: str = ""
    divergence: Divergence | None = None
    timed_out: bool = False


def run_vector(command: Sequence[str], vector: Vector, timeout: float, any_ties: bool) -> Outcome:
    """Run the command once, without a shell, and check its standard output as a trace."""
    output = _execute(command, vector.program_input().encode(), timeout)
    if isinstance(output, Outcome):
        return output
    try:
        # The vector says what to run. A header cannot change that.
        trace = replace(parse_trace(decode(output).text), header={})
        given = vector.algorithm, vector.parameters(), vector.stop()
        divergence = check_trace(vector.instance(), trace, *given, any_ties).divergence
    except InputError as error:
        return Outcome("error", f"malformed trace: {error}")
    if divergence is None:
        return Outcome("pass")
    if not trace.records:
        return Outcome("error", "it printed no trace")
    return Outcome("fail", divergence.detail, divergence)


def _execute(command: Sequence[str], given: bytes, timeout: float) -> bytes | Outcome:
    """The program's standard output if it ends well, and otherwise what happened."""
    with tempfile.TemporaryFile() as stdin:
        stdin.write(given)
        stdin.seek(0)
        try:
            process = subprocess.Popen(
                command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot run {quoted(command[0])}: {error.strerror}") from None

    out, err = bytearray(), bytearray()
    pipes = ((process.stdout, out), (process.stderr, err))
    readers = [threading.Thread(target=_drain, args=pipe, daemon=True) for pipe in pipes]
    deadline = time.monotonic() + timeout
    try:
        for reader in readers:
            reader.start()
        while process.poll() is None and max(len(out), len(err)) <= MAX_OUTPUT:
            if time.monotonic() > deadline:
                return Outcome("error", f"it timed out after {timeout:g} s (see --timeout)", timed_out=True)
            time.sleep(0.002)
    finally:
        _kill(process)
        for reader in readers:
            reader.join(1)

    if max(len(out), len(err)) > MAX_OUTPUT:
        return Outcome("error", f"it flooded its output with more than {MAX_OUTPUT // 2**20} MiB")
    last_words = "".join(f": {line[:200]}" for line in err.decode(errors="replace").strip().splitlines()[-1:])
    if process.returncode == SKIP_STATUS:
        return Outcome("skip", last_words.removeprefix(": "))
    if (number := -process.returncode) > 0:
        return Outcome("error", f"it crashed with signal {number} ({signal.strsignal(number)}){last_words}")
    if process.returncode:
        return Outcome("error", f"it exited with status {process.returncode}{last_words}")
    return bytes(out)


def _drain(pipe: IO[bytes], kept: bytearray) -> None:
    with pipe:
        while len(kept) <= MAX_OUTPUT and (chunk := os.read(pipe.fileno(), 2**16)):
            kept += chunk


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """End the program and whatever it started."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
