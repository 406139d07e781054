# SPDX-License-Identifier: GPL-3.0-or-later
"""The loading display's plots."""

from typing import Any

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QVBoxLayout, QWidget

# isort: split
# Matplotlib takes the Qt that is already imported.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure


class LoadingWidget(QWidget):
    """Draws a loading display three times a second."""

    def __init__(self, source: Any, title: str) -> None:
        super().__init__()
        self._source = source
        figure = Figure()
        figure.suptitle(title.replace("$", r"\$"))
        self._snr = figure.add_axes((0.09, 0.55, 0.62, 0.37))
        self._entropy = figure.add_axes((0.09, 0.12, 0.62, 0.37), sharex=self._snr)
        self._rates = figure.add_axes((0.8, 0.12, 0.18, 0.8))
        self._snr.set(ylabel="SNR (dB)", ylim=(-10, 35))
        self._entropy.set(xlabel="Occupied carrier", ylabel="Entropy (bit)", ylim=(-0.3, 10.3))
        self._rates.set(ylabel="Throughput (bit/symbol)", ylim=(0, 9.5), xticks=[])
        labels = [label.replace("$", r"\$") for label in source.readings()]
        self._lines = [
            [axes.plot([], [], label=label, drawstyle="steps-mid")[0] for label in labels]
            for axes in (self._snr, self._entropy)
        ]
        places = range(len(labels))
        self._bars = self._rates.bar(places, 0, color=[f"C{place}" for place in places])
        self._texts = [self._rates.text(place, 0, "", ha="center", va="bottom") for place in places]
        self._entropy.legend(loc="upper right", ncol=len(labels))
        for axes in (self._snr, self._entropy):
            axes.grid(alpha=0.3)
        self._canvas = FigureCanvasQTAgg(figure)
        self._canvas.setMinimumSize(720, 420)
        QVBoxLayout(self).addWidget(self._canvas)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(333)
        self.refresh()

    def refresh(self) -> None:
        parts = self._source.readings().values(), *self._lines, self._bars, self._texts
        for reading, snr_line, entropy_line, bar, text in zip(*parts, strict=True):
            snr_db, entropy, throughput = reading or (None, None, 0)
            for line, values in ((snr_line, snr_db), (entropy_line, entropy)):
                line.set_data(*(([], []) if values is None else (range(len(values)), values)))
            if snr_db is not None:
                self._snr.set_xlim(-0.5, len(snr_db) - 0.5)
                self._snr.set_ylim(top=max(self._snr.get_ylim()[1], snr_db.max() + 1))
            bar.set_height(throughput)
            text.set(text=f"{throughput:.2f}" if reading else "no\nframes", y=throughput)
        self._canvas.draw_idle()
