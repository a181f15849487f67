"""Redirected output on Windows is in a code page, which lacks most of the world's letters."""

import io
import os
import stat
import sys
from contextlib import suppress


def print_any_letter() -> None:
    """A file gets UTF-8. A program at the end of a pipe expects the code page, and gets escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding
            with suppress(OSError):
                if stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                    encoding = "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
