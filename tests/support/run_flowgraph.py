# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script that grcc made until a condition holds: run_flowgraph.py SCRIPT CONDITION [JSON].

The condition is Python about the flowgraph's attributes, written by the test. The JSON holds its
parameters.
"""

import ctypes
import faulthandler
import json
import os
import runpy
import sys
import threading
import time
from pathlib import Path

from gnuradio import uhd
from PyQt5 import Qt

if "AIR" not in os.environ:  # outside Air's namespace, opening a USRP would search the network
    uhd.usrp_sink = uhd.usrp_source = lambda *_: sys.exit("a USRP was opened")

faulthandler.enable()
script, condition, parameters = [*sys.argv[1:], "{}"][:3]
sys.path.insert(0, str(Path(script).parent))  # for embedded blocks
application = Qt.QApplication([])
flowgraph = runpy.run_path(script)[Path(script).stem](**json.loads(parameters))
# Before GNU Radio 3.10.10 a stock Qt sink's destructor reads its widget, which PyQt has freed by
# then, and now and then crashes. Leak these sinks alone, so that the other blocks' ends are tested.
for block in vars(flowgraph).values():
    if hasattr(block, "qwidget") and type(block).__module__.startswith("gnuradio.qtgui"):
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(block))
flowgraph.start()
if hasattr(flowgraph, "flowgraph_started"):  # a newer GRC's Function Probes wait for it
    flowgraph.flowgraph_started.set()
if isinstance(flowgraph, Qt.QWidget):
    flowgraph.show()
deadline = time.monotonic() + 40
while (
    not (met := eval(condition, dict(vars(flowgraph), self=flowgraph)))
    and time.monotonic() < deadline
):
    time.sleep(0.02)
    application.processEvents()
if isinstance(flowgraph, Qt.QWidget):
    flowgraph.grab()  # paints every widget
flowgraph.stop()
flowgraph.wait()
# A Function Probe's thread loops for ever, and would write to a label that PyQt has freed. Its next
# sleep ends it.
time.sleep = lambda _: sys.exit()
for thread in threading.enumerate():
    if thread.name.endswith("_probe)"):
        thread.join()
sys.exit(0 if met else f"never true: {condition}")
