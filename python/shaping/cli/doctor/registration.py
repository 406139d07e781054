# SPDX-License-Identifier: GPL-3.0-or-later
"""Showing an installation in a venv or a private prefix to the user's GRC and Python.

The blocks' folder goes into GNU Radio's configuration. The package alone is linked into the user's
site-packages, so that nothing else of a venv, such as its NumPy, comes along.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import surroundings
from .surroundings import PACKAGE

_SECTION = re.compile(r"^\[grc\][^\n]*\n(?:(?!\[)[^\n]*\n)*", re.MULTILINE)
_SETTING = re.compile(r"^local_blocks_path[ \t]*=([^\n]*)\n", re.MULTILINE)


def change(register: bool) -> Iterator[str]:
    """Yields a line for each change made."""
    blocks = surroundings.blocks_folder()
    found = surroundings.probe(surroundings.grc_python() or sys.executable)
    if not blocks or "user_site" not in found:
        raise ValueError("the installation is incomplete; run 'gr_shaping doctor' alone first")
    words = ["gnuradio-config-info", "--userprefsdir"]
    folder = subprocess.run(words, capture_output=True, text=True).stdout.strip()
    yield from _edit_configuration(Path(folder or "~/.gnuradio").expanduser(), blocks, register)
    yield from _link_package(Path(found["user_site"], "gnuradio/shaping"), register)


def _edit_configuration(folder: Path, blocks: Path, register: bool) -> Iterator[str]:
    """Keeps every other line as it is."""
    file = (folder / "config.conf").resolve()
    text = file.read_text(errors="surrogateescape") if file.exists() else ""
    text += "" if text.endswith("\n") or not text else "\n"
    text += "" if _SECTION.search(text) else "[grc]\n"
    (section,) = _SECTION.findall(text)[:1]
    setting = _SETTING.search(section)
    paths = [path for path in (setting[1].strip() if setting else "").split(":") if path]
    if (str(blocks) in paths) == register:
        return
    # Another installation's blocks would be found twice.
    paths = [
        path for path in paths if not _holds_only_our_blocks(Path(path)) and path != str(blocks)
    ]
    line = f"local_blocks_path = {':'.join(paths + [str(blocks)] * register)}\n"
    changed = section.replace(setting[0], line) if setting else section + line
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.new")
    draft.write_text(text.replace(section, changed, 1), errors="surrogateescape")
    draft.replace(file)
    yield f"{'added' if register else 'removed'} {blocks} in {file}"


def _holds_only_our_blocks(folder: Path) -> bool:
    names = [path.name for path in folder.glob("*.yml")]
    return surroundings.A_BLOCK in names and all("shaping_" in name for name in names)


def _link_package(link: Path, register: bool) -> Iterator[str]:
    if link.resolve() == PACKAGE.resolve() and (register or not link.is_symlink()):
        return
    if link.is_symlink():
        link.unlink()
        yield f"removed the link {link}"
    elif link.exists() and register:
        raise ValueError(f"another gr-shaping is installed in {link}; uninstall it first")
    if register:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(PACKAGE.resolve())
        yield f"linked {link} to {PACKAGE}"
