# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio and the drivers print, kept out of standard output and read for trouble."""

import faulthandler
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_MARKS = re.compile(r"(?:s?[OU])+(?![A-Za-z])|(?:s[OU])+")  # for overflows and underflows
# GNU Radio logs what a block's thread throws. SoapyHackRF only logs a setting that fails.
_FATAL = re.compile(r"ERROR thread\[.*?>\]: (.*)|\[ERROR\] (hackrf_s(?:et|tart)_.*)")
_STREAM_ERROR = re.compile(r"Soapy \w+ error: .*|rx error: .*")
_CHATTER = re.compile(r"\[INFO\]|:(info|debug):|AGC is not|set_rx_agc|(over|under)flows occurred")
_MAX_LINES = 50


class DriverLog:
    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._read, self._rest = descriptor, 0, ""
        self._shown: set[str] = set()
        self.failure = ""
        """Why the radio cannot go on."""
        self.stream_error = ""
        self.underflows, self.overflows = 0, 0
        """Those that gr-soapy marks with "sU" and "sO"."""

    def poll(self) -> None:
        """Reads what is new. Each line that is no routine goes to standard error, once."""
        data = os.pread(self._descriptor, 1 << 16, self._read)
        self._read += len(data)
        if self._read >= 1 << 20:  # a failing stream logs in a tight loop
            os.ftruncate(self._descriptor, 0)
            self._read = 0
        *lines, rest = (self._rest + _COLOURS.sub("", data.decode(errors="replace"))).split("\n")
        for line in lines:
            self._take(self._unmarked(line).strip())
        self._rest = self._unmarked(rest)[-1000:]

    def _unmarked(self, text: str) -> str:
        marks = found[0] if (found := _MARKS.match(text)) else ""
        self.underflows += marks.count("sU")
        self.overflows += marks.count("sO")
        return text[len(marks) :]

    def _take(self, line: str) -> None:
        if self.failure:
            return
        if found := _FATAL.search(line):
            self.failure = found[1] or found[2]
        elif found := _STREAM_ERROR.search(line):
            self.stream_error = found[0]
        elif line and not _CHATTER.search(line) and len(self._shown) < _MAX_LINES:
            if line not in self._shown:
                print(line, file=sys.stderr)
            self._shown.add(line)


@contextmanager
def capturing() -> Iterator[DriverLog]:
    """Takes over file descriptors 1 and 2. sys.stdout and sys.stderr lead where they did.

    A driver may print until the process ends, so in a command descriptor 1 never leads back to
    standard output.
    """
    sys.stdout.flush()
    out, err, stderr = os.dup(1), os.dup(2), sys.stderr
    is_command = sys.stdout is sys.__stdout__
    if is_command:
        sys.stdout = os.fdopen(out, "w", encoding=sys.stdout.encoding, errors=sys.stdout.errors)
    if stderr is sys.__stderr__:
        sys.stderr = os.fdopen(err, "w", 1, errors="backslashreplace", closefd=False)
    with tempfile.TemporaryFile("a+b") as file:
        log = DriverLog(file.fileno())
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
        if is_command:
            faulthandler.enable(err, all_threads=False)  # or a driver's crash would be silent
        try:
            yield log
        finally:
            log.poll()
            sys.stderr.flush()
            sys.stderr = stderr
            os.dup2(err, 2)
            os.dup2(err if is_command else out, 1)
            if not is_command:
                os.close(out)
