# SPDX-License-Identifier: GPL-3.0-or-later
"""The algorithms without GNU Radio: on aarch64 under qemu, and under libFuzzer with sanitizers.

FUZZ_SECONDS makes each fuzzer search for that long, from a new seed.
"""

import os
import subprocess
from pathlib import Path

import pytest

from support import ROOT

pytestmark = pytest.mark.timeout(0)

ARM = ROOT / "build/arm64"
RUNS = {
    "dematcher": 5000,
    "codec_tables": 5000,
    "tables_text": 50000,
    "matrix_link": 2000,
    "frame_header": 5000,
    "packet_joining": 50000,
    "receiver": 300,
    "frame_sequence": 500,
}


def run(*words, **environment):
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    done = subprocess.run(words, env=environment, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


def build(name, *options, **environment):
    folder = ROOT / "build" / name
    source = Path(__file__).with_name("native")
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options, **environment)
    run("ninja", "-C", folder, "-j", str(os.cpu_count()))
    return folder


def test_aarch64_gives_the_golden_results(cases):
    libraries = ARM / "usr/lib/aarch64-linux-gnu"
    if not libraries.exists():
        pytest.skip("this system's package sources have no arm64 libraries")
    folder = build(
        "aarch64",
        "-DCMAKE_SYSTEM_NAME=Linux",
        "-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++",
        f"-DCMAKE_CXX_FLAGS=-isystem {ARM}/usr/include/aarch64-linux-gnu",
        PKG_CONFIG_LIBDIR=libraries / "pkgconfig",
        PKG_CONFIG_SYSROOT_DIR=ARM,
    )
    emulator = ("qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu")
    out = run(*emulator, "-E", f"LD_LIBRARY_PATH={libraries}", folder / "golden", CASES=cases)
    assert "WRONG" not in out and "NEON recording right" in out and "plain ess-4 right" in out


def test_the_modem_is_clean_under_thread_sanitizer(cases):
    flags = "-DCMAKE_CXX_FLAGS=-fsanitize=thread -g1"
    folder = build("threads", flags, "-DCMAKE_CXX_FLAGS_RELEASE=-O1")
    # ThreadSanitizer cannot place its memory beside a kernel's widest address randomisation.
    assert "right" in run("setarch", "-R", folder / "threads", CASES=cases)


@pytest.fixture(scope="module")
def fuzzer():
    return build("fuzz", "-DCMAKE_CXX_COMPILER=clang++", "-DSHAPING_SANITIZE=ON") / "fuzz"


@pytest.mark.parametrize("target", RUNS)
def test_fuzzing_finds_nothing(target, fuzzer, cases):
    seconds = os.environ.get("FUZZ_SECONDS")
    length = [f"-max_total_time={seconds}"] if seconds else ["-seed=1", f"-runs={RUNS[target]}"]
    limits = ["-max_len=256", "-len_control=10", "-timeout=120", "-detect_leaks=0"]
    run(fuzzer, *length, *limits, f"-artifact_prefix={fuzzer}-", TARGET=target, CASES=cases)
