# SPDX-License-Identifier: GPL-3.0-or-later
"""The curve sink's plot."""

from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QFileDialog, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

# isort: split
# Matplotlib takes the Qt that is already imported.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from ...measurement.live.sweep import draw

_KINDS = {
    "CSV (*.csv)": ".csv",
    "PDF (*.pdf)": ".pdf",
    "SVG (*.svg)": ".svg",
    "PNG (*.png)": ".png",
}


class CurveWidget(QWidget):
    """Draws a curve sink once a second, if it has counted more."""

    def __init__(self, source: Any, title: str, rate: str) -> None:
        super().__init__()
        self._source, self._title, self._rate = source, title.replace("$", r"\$"), rate
        self._shown: Any = None
        self._figure = Figure()
        self._axes = self._figure.add_axes((0.12, 0.21, 0.85, 0.71))
        self._canvas = FigureCanvasQTAgg(self._figure)
        self._canvas.setMinimumSize(480, 360)
        self.status = QLabel()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        row = QHBoxLayout()
        row.addWidget(self.status, 1)
        for text, action in (("Save...", self._ask_and_save), ("Clear", source.reset)):
            button = QPushButton(text)
            button.clicked.connect(lambda _, action=action: action())
            row.addWidget(button)
        layout = QVBoxLayout(self)
        layout.addWidget(self._canvas, 1)
        layout.addLayout(row)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(1000)
        self.refresh()

    def refresh(self) -> None:
        points, value, variable = self._source.points(), self._source.value(), self._source.variable
        if (points, value) == self._shown:
            return
        self._shown = points, value
        self._axes.clear()
        draw(self._axes, points, variable, self._rate)
        self._axes.axvline(value, color="grey", linestyle=":", linewidth=1)
        self._axes.set_title(self._title)
        self._canvas.draw_idle()
        self.status.setText(f"{variable}: {value:g}\nBars: 95 % confidence. Numbers: frames.")

    def _ask_and_save(self) -> None:
        dialog = QFileDialog(self, "Save the curves", "", ";;".join(_KINDS))
        dialog.setAcceptMode(QFileDialog.AcceptSave)
        dialog.setDefaultSuffix("csv")
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(_KINDS[kind][1:]))
        if dialog.exec_():
            try:
                self._source.save(dialog.selectedFiles()[0], self._rate)
            except OSError as error:  # one that left a slot would make Qt abort the flowgraph
                self.status.setText(f"Not saved: {error.strerror}")
