"""The one way in for files: the content says what it is, whatever the file is called."""

from dataclasses import replace
from pathlib import Path

from mdp_ref.errors import InputError
from mdp_ref.formats import npy, xlsx
from mdp_ref.formats.arrays import read_array
from mdp_ref.formats.content import naming, read_bytes
from mdp_ref.formats.decoding import decode
from mdp_ref.formats.layouts import read_text
from mdp_ref.formats.reading import Reading, ReadOptions

NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a protected workbook; save it as .xlsx or CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded; save it with numpy.save or as CSV",
    b"\x80\x05\x95": "a pickle, which is never loaded; save it with numpy.save or as CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"PAR1\x15": "a Parquet file; save it as CSV",
}
ENCODING_NOTES = {"UTF-8": [], "Windows-1252": ["taken as Windows-1252 (see --encoding)"]}


def read_file(source: str | Path, options: ReadOptions) -> Reading:
    """Read a file, or standard input for "-"."""
    with naming(source):
        return read_content(read_bytes(source), options)


def read_content(content: bytes, options: ReadOptions) -> Reading:
    """Read what a file holds, already decompressed."""
    for magic, kind in NOT_READ.items():
        if content.startswith(magic):
            raise InputError(f"this is {kind}")
    if content.startswith(npy.MAGIC):
        return read_array(npy.npy_array(content), options).noting(".npy")
    if content.startswith(xlsx.MAGIC):
        text, note = xlsx.sheet_as_text(content, options.sheet)
        with naming(note):
            return read_text(text, replace(options, delimiter="\t", decimal=options.decimal or ".")).noting(
                note
            )
    text, encoding = decode(content, options.encoding)
    del content
    return read_text(text, options).noting(*ENCODING_NOTES.get(encoding, [encoding]))
