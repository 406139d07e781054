# SPDX-License-Identifier: GPL-3.0-or-later
"""Processes that drive real drivers over stand-ins, each in a network namespace of its own."""

import functools
import os
import subprocess

from . import ROOT
from .messages import wait_until

HACKRF = ("--radio", "hackrf", "--frequency", "915M")
B200, N210 = (f"type=soapy,driver={model}" for model in ("b200", "n210"))
USRP = ("--radio", "usrp", "--frequency", "915M", "--args", B200)
NO_TUN = "a TUN device needs the right to open /dev/net/tun, as root has"
NO_NAMESPACE = "this runs only in a network namespace, which needs root or user namespaces"


@functools.cache
def isolation():
    """The command that leaves a process with nothing but loopback, or None."""
    words = ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else [])]
    return None if subprocess.run([*words, "true"], capture_output=True).returncode else words


def build_stand_ins():
    folder = ROOT / "build/stand-ins"
    sources = ROOT / "tests/radio/stand_ins"
    flags = ["-std=c++17", "-O3", "-fcx-limited-range", "-shared", "-fPIC"]
    newest = max(path.stat().st_mtime for path in sources.iterdir())
    for name, libraries in (("libusb", []), ("soapy_driver", ["-lSoapySDR"])):
        library = folder / name / f"{name}.so"
        if not library.exists() or library.stat().st_mtime < newest:
            library.parent.mkdir(parents=True, exist_ok=True)
            draft = folder / f"{name}.{os.getpid()}"
            subprocess.run(
                ["g++", *flags, sources / f"{name}.cc", *libraries, "-o", draft], check=True
            )
            draft.replace(library)
    return folder


class Air:
    """A process that names a HackRF gets the system's drivers; any other the Soapy stand-in."""

    def __init__(self, folder):
        self.folder, self.processes, self._stand_ins = folder, [], build_stand_ins()

    def start(self, *words, fault="", text=True):
        words = [str(word) for word in words]
        environment = {"HOME": self.folder, "AIR": self.folder, "FAULT": fault}
        if any("hackrf" in word.rpartition("/")[2] for word in words):
            environment["LD_PRELOAD"] = self._stand_ins / "libusb/libusb.so"
        else:
            environment["SOAPY_SDR_ROOT"] = self.folder
            environment["SOAPY_SDR_PLUGIN_PATH"] = self._stand_ins / "soapy_driver"
        process = subprocess.Popen(
            [*isolation(), *words],
            env=os.environ | {name: str(value) for name, value in environment.items()},
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=text,
        )
        self.processes.append(process)
        return process

    def listen(self, *words, **options):
        process = self.start(*words, **options)
        wait_until(lambda: "listening" in self.settings("rx") or process.poll() is not None)
        return process

    def settings(self, way):
        """What the radio was last told, by name."""
        log = self.folder / way
        lines = log.read_text().split("\n")[:-1] if log.exists() else []
        return {name: float(value) for name, value in map(str.split, lines)}

    def samples_sent(self):
        path = self.folder / "air"
        return path.stat().st_size // 2 if path.exists() else 0

    def send(self, data, *options):
        """Runs tx to its end, and returns its output."""
        (self.folder / "sent").write_bytes(data)
        status, out, err = finish(self.start("gr_shaping", "tx", "sent", *options))
        assert status == 0, err
        return out

    def close(self):
        for process in self.processes:
            process.kill()
            process.communicate()
        (self.folder / "air").unlink(missing_ok=True)


def finish(process):
    """(exit status, output, errors)"""
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in str(err), err
    return process.returncode, out, err
