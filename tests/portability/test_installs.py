# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way to install, for a user with an empty home, checked with source and build folder gone.

What goes into the system's folders goes into a private overlay of them. All sources lie at one
depth, so that ccache compiles each file once.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from support import ROOT

pytestmark = pytest.mark.timeout(1500)

OVERLAY = """
mkdir layers; mount -t tmpfs tmpfs layers
for top in usr var etc; do
    mkdir layers/$top layers/$top.work
    mount -t overlay overlay -o lowerdir=/$top,upperdir=layers/$top,workdir=layers/$top.work /$top
done
"""
CONFIGURE = "cmake -S source -B source/build/wheel -G Ninja"
BUILD = "cmake --build source/build/wheel -j $(nproc)"
VENV = "python3 -m venv --system-site-packages venv"
NUMPY = "'import numpy; print(numpy.__file__)'"


@pytest.fixture
def script(tmp_path):
    """Runs bash in a folder that has a copy of the tree in `source`."""
    listed = ["git", "-C", ROOT, "ls-files", "-co", "--exclude-standard"]
    for name in subprocess.check_output(listed, text=True).splitlines():
        if (ROOT / name).exists():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    ours = ("PYTHONPATH", "GRC_BLOCKS_PATH", "LD_LIBRARY_PATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours} | {
        "HOME": str(tmp_path),
        "PATH": f"{Path(shutil.which('grcc')).parent}:/usr/sbin:/sbin:{os.defpath}",
        "CXX": "c++",  # pip would take Python's name for it, which ccache does not match
        "CMAKE_CXX_COMPILER_LAUNCHER": "ccache",
        "CCACHE_DIR": str(ROOT / "build/ccache"),
        "CCACHE_BASEDIR": tempfile.gettempdir(),
        "CHECK": str(Path(__file__).with_name("check_installed.sh")),
        "BLOCKS": str(len(list((ROOT / "grc").glob("*.yml")))),
    }

    def run(text, system=False):
        private = ["unshare", "--mount"] if system else []
        if system and subprocess.run([*private, "bash", "-ec", OVERLAY]).returncode:
            pytest.skip("an overlay of the system's folders needs root")
        shutil.rmtree("layers", ignore_errors=True)
        words = [*private, "bash", "-euxc", (OVERLAY if system else "") + text]
        done = subprocess.run(words, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
        return done.stdout

    return run


def test_cmake_to_the_default_prefix_and_uninstall(script):
    script(
        f"""
        {CONFIGURE}; {BUILD}
        cmake --install source/build/wheel
        cmake --build source/build/wheel --target uninstall
        test -z "$(find layers/usr -path '*shaping*')"
        cmake --install source/build/wheel
        rm -r source
        $CHECK /usr/local python3 $BLOCKS
        cmake -P /usr/local/share/gr-shaping/uninstall.cmake
        test -z "$(find layers/usr -path '*shaping*')"
        """,
        system=True,
    )


@pytest.mark.parametrize("prefix", [".local", "opt/radio"])
def test_cmake_to_a_users_prefix_and_a_program_in_cpp(script, prefix):
    out = script(
        f"""
        prefix=$HOME/{prefix}
        {CONFIGURE} -DCMAKE_INSTALL_PREFIX=$prefix; {BUILD}
        mkdir -p $prefix/share/gr-shaping
        earlier=($prefix/share/gr-shaping/{{moved.py,libgnuradio-shaping.so.1}})
        touch ${{earlier[@]}}; ls ${{earlier[@]}} >$prefix/share/gr-shaping/manifest.txt
        cmake --install source/build/wheel | grep 'doctor --register'
        test ! -e ${{earlier[0]}} -a -e ${{earlier[1]}}
        rm -r source
        $prefix/bin/gr_shaping doctor --register
        $CHECK $prefix python3 $BLOCKS
        $prefix/bin/gr_shaping design 0.8,0.2 -n 1000 --matcher ccdm --tables design.txt
        cmake -S $prefix/share/gnuradio/examples/shaping/cpp -B cpp -DCMAKE_PREFIX_PATH=$prefix
        cmake --build cpp
        cpp/round_trip design.txt
        $prefix/bin/gr_shaping doctor --unregister
        cmake -P $prefix/share/gr-shaping/uninstall.cmake
        test -z "$(find $prefix -path '*shaping*')"
        """
    )
    assert "80000 of 100000 symbols are 0" in out


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_pip_keeps_numpy_and_ignores_another_pybind11(script, kind):
    make = {
        "wheel": "venv/bin/pip wheel --no-deps -w dist ./source; what=$(ls dist/*.whl)",
        "sdist": f"{sys.executable} -m build --sdist -o dist source; what=$(ls dist/*)",
        "git": "git -C source init -q; git -C source add -A;"
        " git -C source -c user.name=test -c user.email=test@localhost commit -qm all;"
        " what=git+file://$HOME/source",
    }
    script(
        f"""
        {VENV}; venv/bin/pip install 'pybind11>=3'
        export CMAKE_PREFIX_PATH=$(venv/bin/pybind11-config --cmakedir)
        {make[kind]}
        venv/bin/pip install $what
        rm -rf source dist
        test $(venv/bin/python3 -c {NUMPY}) = $(python3 -c {NUMPY})
        venv/bin/gr_shaping doctor --register
        PATH=$HOME/venv/bin:$PATH $CHECK $HOME/venv python3 $BLOCKS
        venv/bin/gr_shaping tx $CHECK --iq air.sigmf
        """
    )


def test_another_pybind11_is_refused_before_it_builds(script):
    out = script(
        f"""
        {VENV}; venv/bin/pip install 'pybind11>=3'
        {CONFIGURE} -Dpybind11_DIR=$(venv/bin/pybind11-config --cmakedir) 2>&1 || echo refused
        """
    )
    assert "refused" in out and "GNU Radio was built with" in " ".join(out.split())


def test_the_debian_package(script):
    script(
        f"""
        {CONFIGURE} -DCMAKE_INSTALL_PREFIX=/usr; {BUILD}
        (cd source/build/wheel; cpack; mv *.deb $HOME)
        rm -r source
        dpkg --install gr-shaping_*.deb
        $CHECK /usr python3 $BLOCKS
        dpkg --remove gr-shaping
        test -z "$(find layers/usr -path '*shaping*')"
        """,
        system=True,
    )
