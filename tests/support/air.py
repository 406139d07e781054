# SPDX-License-Identifier: GPL-3.0-or-later
"""Processes that talk through the loopback driver, with the machine's own drivers out of reach."""

import os
import subprocess

from . import ROOT
from .messages import wait_until

DEVICE = "serial=loopback"


def build_driver(folder):
    flags = ["-std=c++17", "-O2", "-ffast-math", "-fno-finite-math-only", "-shared", "-fPIC"]
    source, driver = ROOT / "tests/radio/loopback_driver.cc", folder / "libloopback.so"
    subprocess.run(["g++", *flags, source, "-lSoapySDR", "-o", driver], check=True)


class Air:
    def __init__(self, folder, driver_folder):
        self.folder, self.processes = folder, []
        os.mkfifo(folder / "air")
        self.environment = os.environ | {
            "HOME": str(folder),
            "LOOPBACK": str(folder),
            "SOAPY_SDR_ROOT": str(folder),
            "SOAPY_SDR_PLUGIN_PATH": str(driver_folder),
        }

    def start(self, *words):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        words = [str(word) for word in words]
        self.processes.append(
            subprocess.Popen(words, env=self.environment, cwd=self.folder, **pipes)
        )
        return self.processes[-1]

    def listen(self, *words):
        process = self.start(*words)
        wait_until(lambda: "listening" in self.settings("rx") or process.poll() is not None)
        return process

    def settings(self, way):
        """What the radio was last told, by name."""
        log = self.folder / way
        lines = log.read_text().splitlines() if log.exists() else []
        return {name: float(value) for name, value in map(str.split, lines)}

    def close(self):
        for process in self.processes:
            process.kill()
            process.communicate()


def finish(process):
    """(exit status, output, errors)"""
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in err, err
    return process.returncode, out, err
