# SPDX-License-Identifier: GPL-3.0-or-later
"""The monitor's bar chart."""

from typing import Any

from PyQt5.QtCore import QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QPainter
from PyQt5.QtWidgets import QSizePolicy, QWidget

from ...targets.target import entropy

_MEASURED = QColor("#1f77b4")
_TARGET = QColor("#ff7f0e")
_CENTRED = Qt.AlignmentFlag.AlignCenter


class MonitorWidget(QWidget):
    """Draws a monitor block five times a second. A click starts the count again."""

    def __init__(self, source: Any, title: str) -> None:
        super().__init__()
        self._source = source
        self._title = title or "Symbol distribution"
        self.setMinimumSize(340, 220)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        self.setToolTip("Click to start counting again")
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(200)

    def mousePressEvent(self, event: Any) -> None:
        self._source.reset()

    def paintEvent(self, event: Any) -> None:
        measured, target = self._source.measured(), self._source.target()
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        line, width = 1.3 * self.fontMetrics().height(), self.width()

        def write(x: float, y: float, span: float, text: str, colour: QColor | None = None) -> None:
            painter.setPen(colour or QColor("black"))
            painter.drawText(QRectF(x, y, span, line), _CENTRED, text)

        write(0, 0, width, f"{self._title} ({self._source.symbols():,} symbols)")
        write(0, line, width / 2, f"measured, {entropy(measured):.3f} bit", _MEASURED)
        write(width / 2, line, width / 2, f"target, {entropy(target):.3f} bit", _TARGET)
        floor = self.height() - line
        scale = (floor - 3 * line) / max(*measured, *target)
        slot = width / len(target)
        for symbol, shares in enumerate(zip(measured, target, strict=True)):
            if slot >= line or symbol % 4 == 0:
                write((symbol - 1) * slot, floor, 3 * slot, str(symbol))
            for side, (share, colour) in enumerate(zip(shares, (_MEASURED, _TARGET), strict=True)):
                x, top = (symbol + 0.08 + 0.42 * side) * slot, floor - share * scale
                painter.fillRect(QRectF(x, top, 0.42 * slot, share * scale), colour)
                if 0.42 * slot > self.fontMetrics().horizontalAdvance("0.000"):
                    write(x, top - line, 0.42 * slot, f"{share:.3f}", colour)
