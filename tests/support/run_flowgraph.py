# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script that grcc made until a condition holds: run_flowgraph.py SCRIPT CONDITION.

The condition is Python about the flowgraph's attributes, written by the test.
"""

import runpy
import sys
import time
from pathlib import Path

from PyQt5 import Qt

script, condition = sys.argv[1:]
application = Qt.QApplication([])
flowgraph = runpy.run_path(script)[Path(script).stem]()
flowgraph.start()
if isinstance(flowgraph, Qt.QWidget):
    flowgraph.show()
deadline = time.monotonic() + 40
while not (met := eval(condition, dict(vars(flowgraph)))) and time.monotonic() < deadline:
    time.sleep(0.02)
    application.processEvents()
if isinstance(flowgraph, Qt.QWidget):
    flowgraph.grab()  # paints every widget
flowgraph.stop()
flowgraph.wait()
sys.exit(0 if met else f"never true: {condition}")
